import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { ambit } from "../support/cli.js";
import { useServer } from "../support/server.js";

const server = useServer();

it("makes the move that the docs walk through, and makes it again", async () => {
  const page = await readFile(new URL("../../docs/moving-in.md", import.meta.url), "utf8");
  const folder = await mkdtemp(join(tmpdir(), "ambit-move-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  async function move() {
    const results = [];
    for (const [, csv, command] of page.matchAll(/```csv\n([^`]*)```\s*```sh\nambit (.*)\n/g)) {
      const args = command.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ""));
      await writeFile((args[2] = join(folder, args[2])), csv);
      const { stdout, stderr } = await ambit(args, { AMBIT_URL: server.url, AMBIT_TOKEN: server.admin.token });
      results.push(stdout || stderr);
    }
    return results;
  }
  const created = (count: number) => `Created ${count}, updated 0.\n`;
  expect(await move()).toEqual([created(2), `${created(2)}Also created: 1 Industry\n`, created(1), created(2)]);
  expect(await move()).toEqual(Array(4).fill(created(0)));
  const deals = await server.sql(`
    select o.name, (select value from jsonb_each_text(o.steps)) step, a.name account, u.full_name, c.job_title
    from opportunities o join accounts a on a.id = o.account_id join users u on u.id = a.owner_id
      left join contacts c on c.id = o.contact_id and c.account_id = a.id
    order by 1`);
  expect(deals.map(Object.values)).toEqual([
    ["Looms", "won", "Acme", "Ann Lee", "Buyer"],
    ["Rivets", "negotiation", "Bolt", "Bob Ray", null],
  ]);
});
