import { Box } from "@mantine/core";
import type { LucideIcon } from "lucide-react";
import type { ReactElement } from "react";

/** The inside of a button above a list. On a narrow screen only the icon shows, so the button needs an `aria-label`. */
export function ToolLabel({ icon: Icon, children }: { icon: LucideIcon; children: string }): ReactElement {
  return (
    <>
      <Icon size={16} aria-hidden />
      <Box component="span" ml="xs" visibleFrom="lg">
        {children}
      </Box>
    </>
  );
}
