import type { AccountRowsQuery } from "../generated/graphql.js";

export type AccountRow = AccountRowsQuery["accounts"]["nodes"][number];

/** What a small front end does, whichever client it is built on. */
export interface FrontEnd {
  logIn(username: string, password: string): Promise<void>;
  switchTo(organizationId: string): Promise<void>;
  accounts(): Promise<AccountRow[]>;
  /** Gives the error's code, if there is one. */
  rename(account: AccountRow, name: string): Promise<unknown>;
}

export function controlsFor({ access }: AccountRow) {
  return {
    showEdit: access.actions.includes("EDIT"),
    showDelete: access.actions.includes("DELETE"),
    showPhone: !access.hiddenFields.includes("phone"),
    lockPhone: access.readOnlyFields.includes("phone"),
  };
}
