import {
  Arg,
  createUnionType,
  Ctx,
  Field,
  FieldResolver,
  ID,
  InputType,
  Int,
  type MiddlewareInterface,
  Mutation,
  type NextFn,
  ObjectType,
  Query,
  Resolver,
  type ResolverData,
  Root,
  UseMiddleware,
} from "type-graphql";
import { beforeAll, describe, expect, it } from "vitest";
import {
  Account,
  AmbitError,
  Can,
  Contact,
  type Context,
  DateTimeScalar,
  DecimalScalar,
  JsonScalar,
  Public,
  Requires,
  SignedIn,
} from "../../../src/index.js";
import { HistoryDocument } from "../../generated/graphql.js";
import { Client } from "../../support/client.js";
import { useServer } from "../../support/server.js";

let ran: string[] = [];

class Greeting implements MiddlewareInterface<Context> {
  async use({ context }: ResolverData<Context>, next: NextFn) {
    ran.push("middleware");
    return `${await next()}, ${context.viewer.username}`;
  }
}

@ObjectType()
class Problem {
  @Field(() => String) reason!: string;
}

@ObjectType()
class Renamed {
  @Field(() => Account.type, { nullable: true }) account!: Account;
  @Field(() => Int) @Requires("VIEW_AUDIT") secret = 7;
}

@ObjectType()
class Summary {
  @Field(() => String, { nullable: true }) phone!: string;
}

@InputType()
class RenameInput {
  @Field(() => [ID]) ids!: string[];
  @Field(() => String) name!: string;
}

const Outcome = createUnionType({ name: "Outcome", types: () => [Account.type, Problem] });

@Resolver(() => Account.type)
class AccountResolver {
  @FieldResolver(() => String)
  card(@Root() account: Account) {
    return `${account.name} ${account.phone}`;
  }

  @Can("VIEW", Account, { field: "employees" })
  @FieldResolver(() => Boolean, { nullable: true })
  isLarge(@Root() account: Account) {
    return account.employees > 100;
  }

  @FieldResolver(() => [Contact.type])
  people(@Root() account: Account) {
    return account.contacts.loadItems({ dataloader: true });
  }

  @Public()
  @Query(() => JsonScalar)
  echo(@Arg("amount", () => DecimalScalar) amount: string, @Arg("at", () => DateTimeScalar) at: string) {
    return { amount, at };
  }

  @FieldResolver(() => DateTimeScalar)
  since(@Root() account: Account) {
    return account.createdAt;
  }

  @Public()
  @Query(() => String)
  hours() {
    return "9 to 5";
  }

  @Public()
  @Query(() => Int)
  accountCount(@Ctx() { em }: Context) {
    return em.count(Account);
  }

  @UseMiddleware(Greeting)
  @Can("CREATE", Contact)
  @Query(() => String)
  hello() {
    return "Hello";
  }

  @SignedIn()
  @Query(() => [Account.type])
  claimed(@Arg("ids", () => [ID]) ids: string[]) {
    return ids.map((id) => ({ id, name: "Made up", phone: "made up" }));
  }

  @SignedIn()
  @Query(() => Summary)
  summary(@Arg("id", () => ID) id: string, @Ctx() { em }: Context) {
    return em.elevate("summary", (elevated) => elevated.findOneOrFail(Account, id));
  }

  @SignedIn()
  @Query(() => [Account.type])
  everything(@Ctx() { em }: Context) {
    return em.elevate("everything", (elevated) => elevated.find(Account, {}, { orderBy: { name: "asc" } }));
  }

  @SignedIn()
  @Query(() => Outcome)
  async outcome(@Arg("id", () => ID) id: string, @Ctx() { em }: Context) {
    return (await em.findOne(Account, id)) ?? Object.assign(new Problem(), { reason: "gone" });
  }

  @Can("EDIT", Account, { id: "input.ids", field: "name" })
  @Mutation(() => [Renamed])
  async rename(@Arg("input", () => RenameInput) { ids, name }: RenameInput, @Ctx() { em }: Context) {
    ran.push("rename");
    const accounts = await em.find(Account, ids);
    for (const account of accounts) account.name = name;
    if (name === "Refused" || name === "Broken") await em.flush();
    if (name === "Refused") throw new AmbitError("BAD_USER_INPUT", "Choose another.", "name");
    if (name === "Broken") throw new Error("a private detail");
    return accounts.map((account) => ({ account, secret: 7 }));
  }

  @SignedIn()
  @Mutation(() => Account.type)
  open(@Arg("name", () => String) name: string, @Ctx() { em }: Context) {
    return em.create(Account, { name });
  }

  @Public()
  @Mutation(() => String)
  openElevated(@Ctx() { em }: Context) {
    return em.elevate("opening", (elevated) => elevated.insert(Account, { name: "Elevated" }));
  }

  @Can("ASSIGN", Account, { id: "id" })
  @Requires("EXPORT_RECORDS")
  @Mutation(() => Boolean)
  both(@Arg("id", () => ID) _id: string) {
    return true;
  }
}

const server = useServer({ resolvers: [AccountResolver], env: { AMBIT_LOG_LEVEL: "silent" } });
const RENAME = "mutation ($input: RenameInput!) { rename(input: $input) { account { name phone card } } }";
const nameOf = async (id: string) => (await server.admin.run(`{ account(id: "${id}") { name } }`)).account.name;

let ann: Client & { id: string };
let own: string, others: string, hidden: string;
beforeAll(async () => {
  const unit = await server.make.unit();
  const rights = ["Account VIEW BUSINESS_UNIT", "Account EDIT,CREATE,ASSIGN USER", "Account.employees VIEW USER"];
  ann = await server.make.person([...rights, "Account.phone VIEW NONE"], { businessUnitIds: [unit], username: "ann" });
  const colleague = await server.make.user({ businessUnitIds: [unit] });
  const values = { phone: "555", employees: 500 };
  own = await server.make.record("Account", { ...values, name: "Own", ownerId: ann.id });
  others = await server.make.record("Account", { ...values, name: "Others", ownerId: colleague });
  hidden = await server.make.record("Account", { ...values, name: "Hidden" });
});

describe("a guard", () => {
  it("opens a public operation, but not the EntityManager, to a caller without a token", async () => {
    expect(await server.anonymous.run("{ hours }")).toEqual({ hours: "9 to 5" });
    expect(await server.anonymous.fail("{ accountCount }")).toMatchObject({ code: "UNAUTHENTICATED" });
    expect(await ann.run("{ accountCount }")).toEqual({ accountCount: 2 });
  });

  it("runs before any middleware", async () => {
    ran = [];
    expect(await server.anonymous.fail("{ hello }")).toMatchObject({ code: "UNAUTHENTICATED" });
    expect(await ann.fail("{ hello }")).toMatchObject({
      code: "FORBIDDEN",
      message: expect.stringContaining("Create on any Contact"),
    });
    expect(ran).toEqual([]);
    expect(await server.admin.run("{ hello }")).toEqual({ hello: "Hello, admin" });
  });

  it("judges every record that the argument names, and notes the refusal", async () => {
    ran = [];
    const refusal = (id: string) => ann.fail(RENAME, { input: { ids: [own, id], name: "New" } });
    expect(await refusal(others)).toMatchObject({ code: "FORBIDDEN", field: "ids" });
    expect(await refusal(hidden)).toMatchObject({ code: "NOT_FOUND", field: "ids" });
    expect(await refusal("nonsense")).toEqual(await refusal(hidden));
    expect(ran).toEqual([]);
    const { history } = await server.admin.run(HistoryDocument, { filter: { kinds: ["REFUSED"] } });
    expect(history.nodes).toHaveLength(4);
  });

  it("asks for the action at some level where the argument names no record", async () => {
    const reader = await server.make.person(["Account VIEW GLOBAL"]);
    expect(await reader.fail(RENAME, { input: { ids: [], name: "New" } })).toMatchObject({ code: "FORBIDDEN" });
  });

  it("holds together with another", async () => {
    const exporter = await server.make.person(["Account VIEW GLOBAL"], {}, { capabilities: ["EXPORT_RECORDS"] });
    const both = `mutation { both(id: "${own}") }`;
    expect((await ann.fail(both)).message).toContain("EXPORT_RECORDS");
    expect((await exporter.fail(both)).message).toContain("Assign");
    expect(await server.admin.run(both)).toEqual({ both: true });
  });

  it("holds on a field of one's own type", async () => {
    const operation = `mutation { rename(input: { ids: ["${own}"], name: "Own" }) { secret } }`;
    expect(await ann.fail(operation)).toMatchObject({ code: "FORBIDDEN", committed: [{ mutation: "rename" }] });
    expect(await server.admin.run(operation)).toEqual({ rename: [{ secret: 7 }] });
  });
});

describe("a computed field", () => {
  it("sees masked values, and is null where its guard hides it", async () => {
    expect((await ann.run("{ accounts { nodes { card isLarge } } }")).accounts.nodes).toEqual([
      { card: "Own null", isLarge: true },
      { card: "Others null", isLarge: null },
    ]);
    expect(await server.admin.run(`{ account(id: "${own}") { card } }`)).toEqual({ account: { card: "Own 555" } });
  });

  it("sends no more statements for a longer page", async () => {
    for (const accountId of [own, others, hidden]) await server.make.record("Contact", { accountId });
    const statementsFor = async (first: number) => {
      const before = server.statements.length;
      await server.admin.run(`{ accounts(first: ${first}) { nodes { card isLarge people { lastName } } } }`);
      return server.statements.length - before;
    };
    await statementsFor(1);
    expect(await statementsFor(3)).toBe(await statementsFor(1));
  });
});

it("lets a resolver use the scalars that the records have", async () => {
  const at = "2030-01-31T09:30:00Z";
  const { echo, account } = await ann.run(
    `{ echo(amount: 1.10, at: "${at}") account(id: "${own}") { since createdAt } }`,
  );
  expect(echo).toEqual({ amount: "1.10", at });
  expect(account.since).toBe(new Date(account.createdAt).toISOString());
});

describe("a record in a result", () => {
  it("is read again as the viewer, and left out of a list if it is hidden", async () => {
    const { claimed } = await ann.run("query ($ids: [ID!]!) { claimed(ids: $ids) { name phone } }", {
      ids: [hidden, own],
    });
    expect(claimed).toEqual([{ name: "Own", phone: null }]);
  });

  it("is masked again after an elevation, also for its computed fields", async () => {
    expect((await ann.run("{ everything { phone card } }")).everything).toEqual([
      { phone: null, card: "Others null" },
      { phone: null, card: "Own null" },
    ]);
  });

  it("can stand in a union beside one's own type", async () => {
    const outcome = async (id: string) =>
      (await ann.run(`{ outcome(id: "${id}") { ... on Account { name } ... on Problem { reason } } }`)).outcome;
    expect([await outcome(own), await outcome(hidden)]).toEqual([{ name: "Own" }, { reason: "gone" }]);
  });

  it("is masked where one's own type reads its properties", async () => {
    const summary = (id: string) => `{ summary(id: "${id}") { phone } }`;
    expect(await server.admin.run(summary(own))).toEqual({ summary: { phone: "555" } });
    expect(await ann.run(summary(own))).toEqual({ summary: { phone: null } });
    expect(await ann.fail(summary(hidden))).toMatchObject({ code: "NOT_FOUND" });
  });
});

it("keeps a computed field's name, and its guards, when a field of that name is added at run time", async () => {
  await server.admin.run(`mutation {
    addEntityField(entity: "Account", input: { name: "card", type: INTEGER }) { entity { name } }
  }`);
  await server.admin.run(`mutation { updateAccount(id: "${others}", input: { card: 4 }) { id } }`);
  expect(await ann.run(`{ account(id: "${others}") { card ambitCard isLarge } }`)).toEqual({
    account: { card: "Others null", ambitCard: 4, isLarge: null },
  });
});

describe("a mutation", () => {
  it("is flushed and committed, and answers with masked records", async () => {
    const { open } = await ann.run('mutation { open(name: "Opened") { id ownerId } }');
    expect(open.ownerId).toBe(ann.id);
    const { rename } = await ann.run(RENAME, { input: { ids: [open.id], name: "Renamed" } });
    expect(rename).toEqual([{ account: { name: "Renamed", phone: null, card: "Renamed null" } }]);
    expect(await nameOf(open.id)).toBe("Renamed");
  });

  it("is refused while viewing as another user, even if it is public and elevates", async () => {
    const { viewAs } = await server.admin.run(`mutation { viewAs(userId: "${ann.id}") { token } }`);
    for (const field of ['open(name: "Elevated") { id }', "openElevated"]) {
      const failure = await new Client(server.url, viewAs.token).fail(`mutation { ${field} }`);
      expect(failure).toMatchObject({ code: "FORBIDDEN" });
    }
    expect(await server.sql("select from accounts where name = 'Elevated'")).toEqual([]);
  });

  it("joins the transaction of an @atomic operation", async () => {
    const both = (name: string) => `mutation @atomic {
      open(name: "Together") { name }
      rename(input: { ids: ["${own}"], name: "${name}" }) { account { name } }
    }`;
    const count = async () => (await ann.run('{ accounts(search: "Together") { totalCount } }')).accounts.totalCount;
    expect(await ann.fail(both("Refused"))).toEqual({
      code: "BAD_USER_INPUT",
      message: "Choose another.",
      field: "name",
    });
    expect(await count()).toBe(0);
    expect(await ann.run(both("Own"))).toEqual({ open: { name: "Together" }, rename: [{ account: { name: "Own" } }] });
    expect(await count()).toBe(1);
  });

  it.each([
    ["Refused", { code: "BAD_USER_INPUT", message: "Choose another.", field: "name" }],
    ["Broken", { code: "INTERNAL_SERVER_ERROR", message: "Internal server error." }],
    ["", { code: "BAD_USER_INPUT", message: expect.any(String), field: "name" }],
  ])("changes nothing if it fails, even after a flush (%j)", async (name, error) => {
    expect(await ann.fail(RENAME, { input: { ids: [own], name } })).toEqual(error);
    expect(await nameOf(own)).toBe("Own");
  });
});
