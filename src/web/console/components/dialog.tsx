import { Modal } from "@mantine/core";
import { type ReactElement, type ReactNode, useEffect, useState } from "react";
import "./dialog.css";

export interface DialogProps {
  title: string;
  size?: string;
  onClose: () => void;
  children: ReactNode;
}

let latestOpeners: HTMLElement[] = [];

/** Open for as long as it is rendered. Its buttons go in an element of the class `dialog-buttons`. */
export function Dialog({ title, size, onClose, children }: DialogProps): ReactElement {
  // The library returns the focus only when a dialog closes while it is still rendered.
  const [openers] = useState(findOpeners);
  useEffect(() => {
    latestOpeners = openers;
    return () => openers.find(({ isConnected }) => isConnected)?.focus();
  }, [openers]);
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

/**
 * Where the focus can go back to, best first. A menu's item is gone by then, so the menu's button stands in for it. So
 * may be an earlier dialog, and then whatever opened that one does.
 */
function findOpeners(): HTMLElement[] {
  const focused = document.activeElement === document.body ? null : (document.activeElement as HTMLElement | null);
  const buttonId = focused?.closest("[role=menu]")?.getAttribute("aria-labelledby");
  const opener = buttonId ? document.getElementById(buttonId) : focused;
  return [...(opener ? [opener] : []), ...(document.querySelector("[role=dialog]") ? latestOpeners : [])];
}
