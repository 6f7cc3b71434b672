import { Button, Group, Modal, Stack } from "@mantine/core";
import type { ReactElement, ReactNode } from "react";

export interface ConfirmDialogProps {
  title: string;
  /** The button's text, which names what will happen, such as "Delete role". */
  action: string;
  isDestructive?: boolean;
  isPending?: boolean;
  isDisabled?: boolean;
  size?: string;
  onConfirm: () => void;
  onClose: () => void;
  children: ReactNode;
}

/** A dialog around a form or a question. It is open for as long as it is rendered, and Enter in a field confirms it. */
export function ConfirmDialog(props: ConfirmDialogProps): ReactElement {
  const { title, action, isDestructive, isPending, isDisabled, size, onConfirm, onClose, children } = props;
  return (
    <Modal
      opened
      title={title}
      size={size}
      onClose={onClose}
      closeOnClickOutside={false}
      styles={{ title: { fontWeight: 600 } }}
    >
      <form
        noValidate
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          onConfirm();
        }}
      >
        <Stack>
          {children}
          <Group justify="flex-end" gap="xs">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" color={isDestructive ? "red.9" : undefined} loading={isPending} disabled={isDisabled}>
              {action}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}
