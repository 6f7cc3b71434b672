import { Command } from "commander";
import { readFile, writeFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { RoleFileError } from "./role-files/format/problems.js";
import { counted, printable } from "./text.js";
import { ApiClient, type ApiOptions, withApiOptions } from "./api-client.js";

/** The exit status of `diff --exit-code` when there are changes. Status 1 means an error. */
const DIFFERENCES_STATUS = 2;
const MAX_PROBLEMS_SHOWN = 50;
const FILE = "a YAML file as `export` writes it, or - for standard input";

// Loaded on demand, so that the other commands start at once.
const commands = (): Promise<typeof import("./role-files/commands.js")> => import("./role-files/commands.js");

export function roleCommands(): Command[] {
  const roles = new Command("roles").description("Show roles, and keep them in a YAML file.");
  const add = (name: string, description: string): Command =>
    withApiOptions(roles.command(name).description(description));

  add("show", "Print a role's levels by entity and action, then its fields, workflows and capabilities.")
    .argument("<role>", "the role's name")
    .action((name: string, options: ApiOptions) => show(name, options).catch(fail));

  add("export", "Write all roles but the Administrator, and the sharing rules, as YAML.")
    .option("-o, --output <file>", "write to this file, not to standard output")
    .action((options: ApiOptions) => exportTo(options).catch(fail));

  add("diff", "Print what `apply` would change, and who would gain or lose how many records.")
    .argument("<file>", FILE)
    .option("--prune", "count the roles and sharing rules that the file lacks as deleted")
    .option("--no-preview", "do not count records")
    .option("--exit-code", `exit with status ${DIFFERENCES_STATUS} if there are changes`)
    .action((path: string, options: ApiOptions) => diff(path, options).catch((error) => failIn(path, error)));

  add("apply", "Make the server's roles and sharing rules agree with a file: all changes, or none.")
    .argument("<file>", FILE)
    .option("--prune", "delete the roles and sharing rules that the file lacks")
    .option("--plan <code>", "refuse unless the changes are still those for which `diff` printed this code")
    .action((path: string, options: ApiOptions) => apply(path, options).catch((error) => failIn(path, error)));

  return [roles];
}

async function show(name: string, options: ApiOptions): Promise<void> {
  print(await (await commands()).showRole(new ApiClient(options), name));
}

async function exportTo(options: ApiOptions & { output?: string }): Promise<void> {
  const { text, notes } = await (await commands()).exportRoles(new ApiClient(options));
  const { output = "-" } = options;
  if (output === "-") console.log(text.replace(/\n$/, ""));
  else await writeFile(output, text).catch((cause: unknown) => Promise.reject(fileError("write", output, cause)));
  for (const note of notes) console.error(note);
}

async function diff(
  path: string,
  options: ApiOptions & { prune?: boolean; preview?: boolean; exitCode?: boolean },
): Promise<void> {
  const { lines, differs } = await (await commands()).diffRoles(new ApiClient(options), await read(path), options);
  print(lines);
  if (differs && options.exitCode) process.exitCode = DIFFERENCES_STATUS;
}

async function apply(path: string, options: ApiOptions & { prune?: boolean; plan?: string }): Promise<void> {
  print(await (await commands()).applyRoleFile(new ApiClient(options), await read(path), options));
}

function read(path: string): Promise<Buffer> {
  if (path === "-") return buffer(process.stdin);
  return readFile(path).catch((cause: unknown) => Promise.reject(fileError("read", path, cause)));
}

function fileError(verb: string, path: string, cause: unknown): Error {
  // Node's message is like "ENOENT: no such file or directory, open 'roles.yaml'".
  const reason = messageOf(cause).replace(/^\w+: |, \w+( '.*')?$/g, "");
  return new Error(`Cannot ${verb} ${path}: ${reason}.`, { cause });
}

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

function print(lines: readonly string[]): void {
  console.log(lines.map(printable).join("\n"));
}

function fail(cause: unknown): never {
  throw new Error(printable(messageOf(cause)), { cause });
}

/** Prints each problem as `file:line: message`, which editors and CI logs turn into a link. */
function failIn(path: string, error: unknown): never {
  if (!(error instanceof RoleFileError)) fail(error);
  const { problems } = error;
  const name = path === "-" ? "(standard input)" : path;
  for (const { line, message } of problems.slice(0, MAX_PROBLEMS_SHOWN)) {
    console.error(printable(`${name}${line === undefined ? "" : `:${line}`}: ${message}`));
  }
  const shown = problems.length > MAX_PROBLEMS_SHOWN ? `, the first ${MAX_PROBLEMS_SHOWN} shown` : "";
  throw new Error(`${counted(problems.length, "problem")}${shown}. Nothing was changed.`, { cause: error });
}
