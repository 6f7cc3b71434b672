import { Command, InvalidArgumentError } from "commander";
import { download, type ExportFlags } from "./import-export/download.js";
import { type ImportFlags, upload } from "./import-export/upload.js";
import { ApiClient, type ApiOptions, withApiOptions } from "./api-client.js";

export function transferCommands(): Command[] {
  return [importCommand(), exportCommand()];
}

function importCommand(): Command {
  return withApiOptions(new Command("import"))
    .description("Create and update records from a CSV or .xlsx file: all of it, or nothing.")
    .argument("<entity>", "such as Account, User or BusinessUnit")
    .argument("<file>", "the file, or - for standard input")
    .option("--dry-run", "check every row, and store nothing")
    .option("--map <header=field>", "take a column for a field; with no field, skip it (repeatable)", addMapping)
    .option("--auto", "take the suggested fields, and update and link by the file's own ids")
    .option(
      "--value <field.text=new>",
      `read a cell as another, such as "step.Qualified=proposal" (repeatable)`,
      addValue,
    )
    .option("--match <field>", "update the records that have the same value in this field")
    .option("--create-missing", "create the industries, accounts and the like that rows name")
    .option("--allow-disabled-owners", "let records go to a disabled user")
    .option("--organization-id <id>", "the organization of new records")
    .option("--sheet <name>", "the sheet of a workbook (default: the first)")
    .option("--date-order <order>", "DMY, MDY or YMD")
    .option("--decimal <mark>", "point or comma")
    .option("--encoding <name>", "such as utf-8 or windows-1250")
    .option("--delimiter <sign>", "comma, semicolon, tab, pipe, or another sign")
    .action((entity: string, file: string, { url, token, ...flags }: ApiOptions & ImportFlags) =>
      upload(new ApiClient({ url, token }), entity, file, flags),
    );
}

function addMapping(text: string, earlier: [string, string][] = []): [string, string][] {
  const sign = text.lastIndexOf("=");
  if (sign < 1) throw new InvalidArgumentError('Write it like "Company=name", or "Company=" to skip the column.');
  return [...earlier, [text.slice(0, sign), text.slice(sign + 1)]];
}

function addValue(text: string, earlier: [string, string][] = []): [string, string][] {
  const [, cell, replacement = ""] = /^([^.]+\..+)=([^=]*)$/s.exec(text) ?? [];
  if (cell === undefined) throw new InvalidArgumentError('Write it like "step.Qualified=proposal".');
  return [...earlier, [cell, replacement]];
}

function exportCommand(): Command {
  return withApiOptions(new Command("export"))
    .description("Write the records that you may view as CSV.")
    .argument("<entity>", "such as Account, User or BusinessUnit")
    .option("-o, --output <file>", "a file, written only once the export is whole (default: standard output)")
    .option("--filter <json>", `the list's filter, such as '{"name": {"startsWith": "A"}}'`)
    .option("--order-by <json>", `the list's order, such as '[{"field": "NAME", "direction": "DESC"}]'`)
    .option("--search <words>", "only records with each of these words")
    .action((entity: string, { url, token, ...flags }: ApiOptions & ExportFlags) =>
      download(new ApiClient({ url, token }), entity, flags),
    );
}
