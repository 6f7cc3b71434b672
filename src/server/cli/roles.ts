import type { Command } from "commander";

export function roleCommands(): Command[] {
  return [];
}
