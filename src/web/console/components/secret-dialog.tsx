import { Button, CopyButton, Stack, Text, Textarea } from "@mantine/core";
import { Check, Copy } from "lucide-react";
import type { ReactElement } from "react";
import { Dialog, type DialogProps } from "./dialog.js";

/** Shows what the server gives only once. `children` says how to use it. */
export function SecretDialog({
  title,
  label,
  secret,
  onClose,
  children,
}: DialogProps & { label: string; secret: string }): ReactElement {
  return (
    <Dialog title={title} size="lg" onClose={onClose}>
      <Stack>
        <Text size="sm">{children}</Text>
        <Textarea
          label={label}
          description="Copy it now. It cannot be shown again."
          readOnly
          data-autofocus
          value={secret}
          styles={{ input: { fontFamily: "var(--mantine-font-family-monospace)", wordBreak: "break-all" } }}
          onFocus={({ target }) => target.select()}
        />
        <div className="dialog-buttons">
          {/* Browsers offer the clipboard only over HTTPS and on localhost. */}
          {isSecureContext && (
            <CopyButton value={secret}>
              {({ copied, copy }) => {
                const Icon = copied ? Check : Copy;
                return (
                  <Button variant="default" leftSection={<Icon size={16} aria-hidden />} onClick={copy}>
                    {copied ? "Copied" : "Copy"}
                  </Button>
                );
              }}
            </CopyButton>
          )}
          <Button onClick={onClose}>Done</Button>
        </div>
      </Stack>
    </Dialog>
  );
}
