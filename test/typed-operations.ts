import { AccountsDocument, CreateAccountDocument } from "./generated/graphql.js";
import type { Client } from "./support/client.js";

/** Never runs. `npm run typecheck` fails if the compiler stops seeing one of these mistakes. */
export async function mistakes(client: Client) {
  // @ts-expect-error The operation has no such variable.
  await client.run(AccountsDocument, { frist: 1 });
  // @ts-expect-error The variable has another type.
  await client.send(AccountsDocument, { first: "1" });
  // @ts-expect-error The input has no such field.
  await client.fail(CreateAccountDocument, { input: { name: "Acme", nickname: "A" } });
  // @ts-expect-error A required variable is missing.
  await client.run(CreateAccountDocument, {});
  const { createAccount } = await client.run(CreateAccountDocument, { input: { name: "Acme" } });
  // @ts-expect-error The type has this field, but the operation does not select it.
  return createAccount.contacts;
}
