import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

process.chdir(dirname(fileURLToPath(import.meta.url)));

const app = join("src", "web", "graphiql");
const consoleApp = join("src", "web", "console");
const toolchain = ["build.mjs", "package.json", "package-lock.json"];

function filesIn(folder) {
  if (!fs.existsSync(folder)) return [];
  const paths = fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  return paths.filter((path) => fs.statSync(path, { throwIfNoEntry: false })?.isFile()).sort();
}

function fingerprint(files) {
  const hash = createHash("sha256");
  for (const file of files.filter(fs.existsSync)) hash.update(`${file}\0`).update(fs.readFileSync(file)).update("\0");
  return hash.digest("hex");
}

/** Builds `outputs` afresh, unless the inputs are those of the last successful build and its files are all there. */
async function step(name, inputs, outputs, build) {
  const stamp = join("dist", `.${name}.stamp`);
  const source = fingerprint([...toolchain, ...inputs]);
  const state = () =>
    createHash("sha256")
      .update([source, ...outputs.flatMap(filesIn)].join("\0"))
      .digest("hex");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === state()) return;
  // Standard output belongs to the caller, such as `npm pack --json`.
  console.error(`Building ${name}...`);
  for (const path of [stamp, ...outputs]) fs.rmSync(path, { recursive: true, force: true });
  await build();
  fs.writeFileSync(stamp, state());
}

async function compileServer() {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const [status] = await once(spawn(process.execPath, [tsc], { stdio: ["ignore", 2, 2] }), "exit");
  if (status !== 0) throw new Error("The TypeScript compiler reported errors.");
  const command = "dist/src/cli/main.js";
  if (!fs.existsSync(command)) return;
  fs.chmodSync(command, 0o755);
  // The first release documented this path for the command, so scripts may still run it.
  fs.mkdirSync("dist/src/server/cli", { recursive: true });
  fs.writeFileSync("dist/src/server/cli/main.js", '#!/usr/bin/env node\nimport "../../cli/main.js";\n', {
    mode: 0o755,
  });
}

async function bundleGraphiql() {
  const { build } = await import("esbuild");
  const common = { bundle: true, minify: true, metafile: true, target: "es2022", outdir: "dist/graphiql" };
  const page = { main: `./${app}/main.tsx` };
  const workers = {
    "editor.worker": "monaco-editor/esm/vs/editor/editor.worker.js",
    "json.worker": "monaco-editor/esm/vs/language/json/json.worker.js",
    "graphql.worker": "monaco-graphql/esm/graphql.worker.js",
  };
  const results = await Promise.all([
    build({ ...common, entryPoints: page, format: "esm", splitting: true, loader: { ".ttf": "dataurl" } }),
    build({ ...common, entryPoints: workers, format: "iife" }),
  ]);
  const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  fs.writeFileSync("dist/graphiql/licenses.txt", licensesOf(bundled));
}

/** The console's operations are typed by generated code, so that is written first. */
async function bundleConsole() {
  const { generate, loadContext } = await import("@graphql-codegen/cli");
  const context = await loadContext(join(consoleApp, "codegen.yml"));
  context.updateConfig({ silent: true });
  await generate(context, true);
  const { build } = await import("esbuild");
  const outdir = "dist/console/assets";
  const entry = "src/web/console/main.tsx";
  const { metafile } = await build({
    ...{ bundle: true, minify: true, metafile: true, splitting: true, format: "esm", target: "es2022" },
    ...{ entryPoints: [entry], entryNames: "[name]-[hash]", outdir },
  });
  const [script, { cssBundle }] = Object.entries(metafile.outputs).find(([, { entryPoint }]) => entryPoint === entry);
  fs.copyFileSync(join(consoleApp, "icon.svg"), join(outdir, "icon.svg"));
  for (const file of filesIn(outdir)) fs.writeFileSync(`${file}.gz`, gzipSync(fs.readFileSync(file)));
  fs.writeFileSync(
    "dist/console/bundle.json",
    JSON.stringify({ script: basename(script), stylesheet: basename(cssBundle) }),
  );
  fs.writeFileSync(join(outdir, "licenses.txt"), licensesOf(Object.keys(metafile.inputs)));
}

/** The bundle redistributes other packages, whose licences ask that their notices go with it. */
function licensesOf(files) {
  const packages = new Set(files.map((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0]));
  const notices = [...packages]
    .filter((folder) => folder && fs.existsSync(folder))
    .sort()
    .map((folder) => {
      const { name, version, license } = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
      const texts = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|thirdpartynotices)/i.test(file));
      return [`${name} ${version} (${license})`, ...texts.map((file) => fs.readFileSync(join(folder, file), "utf8"))];
    });
  return notices.flat().join("\n\n");
}

fs.mkdirSync("dist", { recursive: true });
const serverSources = [...filesIn("src"), ...filesIn("seeds")].filter(
  (file) => !file.startsWith(app) && !file.startsWith(consoleApp),
);
const generated = join(consoleApp, "generated");
const consoleSources = filesIn(consoleApp).filter((file) => !file.startsWith(generated));
const steps = {
  server: [["tsconfig.json", ...serverSources], ["dist/src", "dist/seeds"], compileServer],
  graphiql: [filesIn(app), ["dist/graphiql"], bundleGraphiql],
  console: [["schema/schema.graphql", ...consoleSources], ["dist/console", generated], bundleConsole],
};
// `node build.mjs console` builds only that part.
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(steps);
const outcomes = await Promise.allSettled(names.map((name) => step(name, ...steps[name])));
for (const { reason } of outcomes.filter(({ status }) => status === "rejected")) {
  console.error(reason.message);
  process.exitCode = 1;
}
