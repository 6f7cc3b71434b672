import type { NamedMigration } from "../migrate.js";
import { Entities } from "./0001-entities.js";
import { Access } from "./0002-access.js";
import { Identity } from "./0003-identity.js";
import { History } from "./0004-history.js";
import { RecordCounts } from "./0005-record-counts.js";
import { HistoryKeys } from "./0006-history-keys.js";
import { Search } from "./0007-search.js";
import { OwnSchema } from "./0008-own-schema.js";
import { AddedFields } from "./0010-added-fields.js";
import { Teams } from "./0011-teams.js";
import { SharingRules } from "./0012-sharing-rules.js";
import { ViewAsAndChildren } from "./0013-view-as-and-children.js";
import { DeletedRecords } from "./0014-deleted-records.js";
import { TypeAhead } from "./0015-type-ahead.js";
import { PasswordLinks } from "./0016-password-links.js";
import { CountTotals } from "./0017-count-totals.js";

/** A released migration is never edited or renamed. Add to the end. */
export const MIGRATIONS: readonly NamedMigration[] = [
  { name: "ambit-0001-entities", class: Entities },
  { name: "ambit-0002-access", class: Access },
  { name: "ambit-0003-identity", class: Identity },
  { name: "ambit-0004-history", class: History },
  { name: "ambit-0005-record-counts", class: RecordCounts },
  { name: "ambit-0006-history-keys", class: HistoryKeys },
  { name: "ambit-0007-search", class: Search },
  { name: "ambit-0008-own-schema", class: OwnSchema },
  { name: "ambit-0010-added-fields", class: AddedFields },
  { name: "ambit-0011-teams", class: Teams },
  { name: "ambit-0012-sharing-rules", class: SharingRules },
  { name: "ambit-0013-view-as-and-children", class: ViewAsAndChildren },
  { name: "ambit-0014-deleted-records", class: DeletedRecords },
  { name: "ambit-0015-type-ahead", class: TypeAhead },
  { name: "ambit-0016-password-links", class: PasswordLinks },
  { name: "ambit-0017-count-totals", class: CountTotals },
];
