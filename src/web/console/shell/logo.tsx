import { Group, Text } from "@mantine/core";
import type { ReactElement } from "react";

export function Logo(): ReactElement {
  return (
    <Group gap="xs" wrap="nowrap">
      <img src="assets/icon.svg" alt="" width={28} height={28} />
      <Text fw={700} size="lg">
        Ambit
      </Text>
    </Group>
  );
}
