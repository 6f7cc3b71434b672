import { describe, it, onTestFinished } from "vitest";
import { makeChange } from "../model/changes.js";
import { RandomChanges } from "../model/random-changes.js";
import { randomRule, saveRule } from "../model/random-rules.js";
import { randomViewers, randomWorld, type Viewer } from "../model/random-world.js";
import { Random } from "../model/random.js";
import { Rights } from "../model/rights.js";
import { Client } from "../support/client.js";
import { entityManagersOf } from "../support/entity-managers.js";
import { checkBulkWrites } from "./agreement/bulk.js";
import { checkDeleted } from "./agreement/deleted.js";
import { checkEntityReads, checkEntityWrites } from "./agreement/entity-manager.js";
import { checkImportLinks } from "./agreement/import-links.js";
import { checkLists } from "./agreement/lists.js";
import { checkOwners, checkRecords } from "./agreement/records.js";
import { checkRelated } from "./agreement/related.js";
import { checkGranteeChoices, checkOwnerChoices, checkViewerGrants } from "./agreement/viewer.js";
import { checkWrites } from "./agreement/writes.js";
import { Tally } from "./tally.js";
import { inEachWorld, startShapes } from "./worlds.js";

const tally = new Tally();

describe("the server agrees with the naive model", () => {
  inEachWorld(async (server, random, seed) => {
    const urls = await startShapes(server);
    const world = await randomWorld(server, random);
    const viewers = await randomViewers(server, world, random, 4);
    const managers = entityManagersOf(server);
    onTestFinished(() => managers.close());
    const onEveryShape = ({ rights, client }: Viewer) =>
      urls.map((url) => ({ rights, client: new Client(url, client.token) }));

    async function checkReads(viewer: Viewer) {
      const shapes = onEveryShape(viewer);
      await checkRecords(random.pick(shapes), random, tally);
      await checkOwners(viewer, tally);
      await checkViewerGrants(random.pick(shapes));
      await checkOwnerChoices(random.pick(shapes), random, tally);
      await checkGranteeChoices(random.pick(shapes), random, tally);
      for (const shape of shapes) await checkLists(shape, random, tally, 5);
      await checkEntityReads(managers, viewer.rights, random);
    }

    for (const viewer of viewers) await checkReads(viewer);
    // Few users may import, so all of them are tried.
    for (const viewer of await randomViewers(server, world, new Random(`${seed}/importers`), Infinity)) {
      await checkImportLinks(viewer, tally);
    }
    // The tokens stay, and every server now has these viewers in its caches.
    for (const viewer of viewers) {
      for (let count = 0; count < 3; count++) {
        const user = random.chance(0.5)
          ? viewer.rights.user
          : random.pick(world.all("User").filter(({ id }) => id !== server.adminId));
        const change = new RandomChanges(world, random).reorganization(user);
        if (change) await makeChange(server.admin, world, change);
      }
      const rule = randomRule(world, random, viewer.rights.organizationId);
      await saveRule(server.admin, world, { ...rule, granteeId: viewer.rights.userId });
      await checkReads(viewer);
      for (const shape of onEveryShape(viewer)) await checkWrites(shape, random, tally, 10);
      await checkEntityWrites(managers, viewer.rights, random, tally);
    }
    for (const viewer of viewers) {
      await checkRelated(random.pick(onEveryShape(viewer)), random, tally);
      await checkBulkWrites(viewer, random, tally);
      await checkDeleted(server.admin, viewer, random, tally);
    }
    // Every allowed write was stored, and no refused one.
    await checkRecords(
      { client: server.admin, rights: new Rights(world, server.adminId, server.mainId) },
      random,
      new Tally(),
    );
  });

  it("was tried with every kind of case", () => {
    tally.expectAtLeast(1, [
      ...["USER", "BUSINESS_UNIT", "ORGANIZATION"].map((ownership) => `partly visible, ownership ${ownership}`),
      "field hidden on some rows",
      "owner hidden",
      "owner with a hidden field",
      "visible by share alone",
      "visible by team alone",
      "editable by share alone",
      "visible until a share ends",
      "visible by rule alone",
      "editable by rule alone",
      "child visible through a share of its parent",
      "child hidden with its parent",
      "shares listed",
      "grantees on offer",
      "transition available",
      "owners on offer",
      "import link found",
      "filter that narrows",
      "search that narrows",
      "order by a hidden value",
      "nested list of several",
      "several groups",
      "type-ahead of several ranks",
      ...["create", "update", "delete", "assign", "share", "transition", "settings"].flatMap((kind) => [
        `${kind} allowed`,
        `${kind} refused`,
      ]),
      ...["create", "update", "assign", "delete"].map((kind) => `bulk ${kind} allowed`),
      "bulk write refused",
      "deleted record listed",
      ...["restore", "purge"].flatMap((kind) => [`${kind} allowed`, `${kind} refused`]),
      "FORBIDDEN",
      "NOT_FOUND",
      "BAD_USER_INPUT",
      "CONFLICT",
      "field refused",
      "EntityManager's write allowed",
      "EntityManager's write refused",
    ]);
  });
});
