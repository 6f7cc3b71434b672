import { ActionIcon, Menu } from "@mantine/core";
import { Ellipsis } from "lucide-react";
import type { ReactNode } from "react";

export interface MoreItem {
  label: string;
  isOffered: boolean;
  isDestructive?: boolean;
  onClick: () => void;
}

/** A page's rarer actions. With none on offer, it shows nothing. */
export function MoreMenu({ items }: { items: MoreItem[] }): ReactNode {
  const offered = items.filter(({ isOffered }) => isOffered);
  if (offered.length === 0) return null;
  return (
    <Menu position="bottom-end" width={220}>
      <Menu.Target>
        <ActionIcon variant="default" size={36} aria-label="More actions">
          <Ellipsis size={16} aria-hidden />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        {offered.map(({ label, isDestructive, onClick }) => (
          <Menu.Item key={label} c={isDestructive ? "var(--mantine-color-error)" : undefined} onClick={onClick}>
            {label}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}
