import { Button, Stack } from "@mantine/core";
import type { ReactElement } from "react";
import { Dialog, type DialogProps } from "./dialog.js";
import { Failure } from "./states.js";

export interface ConfirmDialogProps extends DialogProps {
  /** The button's text, which names what will happen, such as "Delete role". */
  action: string;
  isDestructive?: boolean;
  isPending?: boolean;
  isDisabled?: boolean;
  /** Why the last try failed, where no field shows that. */
  error?: string;
  onConfirm: () => void;
}

/** A dialog around a form or a question. It is open for as long as it is rendered, and Enter in a field confirms it. */
export function ConfirmDialog(props: ConfirmDialogProps): ReactElement {
  const { title, action, isDestructive, isPending, isDisabled, error, size, onConfirm, onClose, children } = props;
  return (
    <Dialog title={title} size={size} onClose={onClose}>
      <form
        noValidate
        onSubmit={(event) => {
          event.preventDefault();
          event.stopPropagation();
          onConfirm();
        }}
      >
        <Stack>
          {error && <Failure message={error} />}
          {children}
          <div className="dialog-buttons">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" color={isDestructive ? "red.9" : undefined} loading={isPending} disabled={isDisabled}>
              {action}
            </Button>
          </div>
        </Stack>
      </form>
    </Dialog>
  );
}
