import { expect } from "vitest";
import { ViewAsDocument } from "../../generated/graphql.js";
import { Random } from "../../model/random.js";
import { Client } from "../../support/client.js";
import { PASSWORD } from "../../support/fixtures.js";
import type { Probe } from "../probe.js";
import lookups from "./lookups.js";

/** The administrator views as the viewer, and must read exactly what they do. The viewer tries to view as hidden users. */
export default {
  hasSideEffects: true,
  async ask(context) {
    const { server, client, rights, world } = context;
    const admin = await server.anonymous.login("admin", PASSWORD, rights.organizationId);
    const { token } = (await admin.run(ViewAsDocument, { userId: rights.userId })).viewAs;
    const read = (reader: Client) => lookups.ask({ ...context, client: reader, random: new Random("view as") });
    const seen = await read(new Client(server.url, token));
    expect(seen).toEqual(await read(client));
    const hidden = world.all("User").filter((user) => !rights.can("VIEW", user));
    return [seen, await Promise.all(hidden.map(({ id }) => client.send(ViewAsDocument, { userId: id })))];
  },
} satisfies Probe;
