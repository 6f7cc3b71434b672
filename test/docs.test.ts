import { execSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize, sep } from "node:path";
import { buildSchema, parse, validate } from "graphql";
import { expect, it, onTestFinished } from "vitest";
import { temporaryFolder } from "./support/process.js";
import { startTestServer } from "./support/server.js";

const GRAPHQL_BLOCK = /```graphql\n([^`]*)```/g;
const schema = buildSchema(readFileSync("schema/schema.graphql", "utf8"));
const pages = ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];
const matches = (page: string, pattern: RegExp) =>
  [...readFileSync(page, "utf8").matchAll(pattern)].map((match) => match[1]);
const anchorsOf = (page: string) =>
  matches(page, /^#+ (.*)/gm).map((title) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

const links = pages.flatMap((page) =>
  matches(page, /\]\((?!https?:)([^)]+)\)/g).map((link) => {
    const [path, anchor] = link.split("#");
    return { page, target: path ? join(dirname(page), path) : page, anchor };
  }),
);

/** Null, or a list or an object that holds nothing else. */
const isNothing = (value: unknown) =>
  value === null || (typeof value === "object" && Object.values(value).every(isNothing));

it("shows only operations that the schema accepts", () => {
  // That page's examples use the types that they define, so only running them checks them.
  const examples = pages
    .filter((page) => page !== "docs/custom-entities.md")
    .flatMap((page) => matches(page, GRAPHQL_BLOCK).map((text) => ({ page, text })));
  expect(examples.length).toBeGreaterThan(10);
  expect(
    examples.flatMap(({ page, text }) => validate(schema, parse(text)).map(({ message }) => `${page}: ${message}`)),
  ).toEqual([]);
});

it("shows the help desk's code in the README as it is", () => {
  const [shown] = matches("README.md", /```ts\n([^`]*)\n}\n```/g);
  expect(readFileSync("docs/examples/help-desk/src/resolvers.ts", "utf8")).toContain(shown.replace(/ \/\/.*/g, ""));
});

it("links only to files and headings that exist", () => {
  const broken = links.filter(
    ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor)),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(broken).toEqual([]);
});

it("links only to files that are in the package", () => {
  const listing = execSync("npm pack --dry-run --json --ignore-scripts", { encoding: "utf8", stdio: "pipe" });
  const packed: string[] = JSON.parse(listing)[0].files.map(({ path }) => normalize(path));
  const isPacked = (target: string) => packed.some((path) => path === target || path.startsWith(target + sep));
  expect(packed.filter((path) => path.endsWith(".md")).sort()).toEqual(pages.map(normalize).sort());
  expect(links.filter(({ target }) => !isPacked(target))).toEqual([]);
});

it("runs the examples of the API on the demo, in their order, and each finds something", async () => {
  const server = await startTestServer({ demo: true, env: { AMBIT_DATA_DIR: await temporaryFolder() } });
  onTestFinished(() => server.stop());
  const examples = ["docs/api.md", "docs/lists.md", "docs/writes.md", "docs/custom-entities.md"].flatMap((page) =>
    matches(page, GRAPHQL_BLOCK),
  );
  expect(examples.length).toBeGreaterThan(5);
  for (const operation of examples) {
    const data = await server.admin.run(operation);
    expect(Object.values(data).filter(isNothing), operation).toEqual([]);
    expect(JSON.stringify(data), operation).not.toMatch(/"(nodes|edges)":\[\]|"totalCount":0/);
  }
});
