import { Modal } from "@mantine/core";
import { type ReactElement, type ReactNode, useEffect, useState } from "react";
import "./dialog.css";

export interface DialogProps {
  title: string;
  size?: string;
  onClose: () => void;
  children: ReactNode;
}

/** Open for as long as it is rendered. Its buttons go in an element of the class `dialog-buttons`. */
export function Dialog({ title, size, onClose, children }: DialogProps): ReactElement {
  // The library returns the focus only when a dialog closes while it is still rendered.
  const [opener] = useState(openerOfDialog);
  useEffect(() => () => opener?.focus(), [opener]);
  return (
    <Modal
      opened
      title={title}
      size={size}
      padding="lg"
      onClose={onClose}
      closeOnClickOutside={false}
      styles={{ title: { fontWeight: 600, overflowWrap: "anywhere" } }}
    >
      {children}
    </Modal>
  );
}

/** A menu's item is gone by the time that the dialog closes, so the menu's button stands in for it. */
function openerOfDialog(): HTMLElement | null {
  const focused = document.activeElement as HTMLElement | null;
  const buttonId = focused?.closest("[role=menu]")?.getAttribute("aria-labelledby");
  return buttonId ? document.getElementById(buttonId) : focused;
}
