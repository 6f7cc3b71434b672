import type { Command } from "commander";

export function transferCommands(): Command[] {
  return [];
}
