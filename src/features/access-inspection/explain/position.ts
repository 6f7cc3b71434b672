import { sql, uuid, uuids } from "../../../database/sql.js";
import { hasOwnerColumn, livesInOrganization } from "../../../records/entities/entity.js";
import { capitalized, type Case, type Reason, theRecord, viewableName } from "./reasons.js";

const HIDDEN_UNITS = "(hidden)";
const MAX_NAMED_UNITS = 10;

/** Where the record's owner is in relation to the user, in words. */
export async function positionReasons(facts: Case): Promise<Reason[]> {
  const { question, relationship, username, organizationName, target } = facts;
  const { entity, record } = question;
  if (!livesInOrganization(entity)) return [];
  const subject = capitalized(theRecord(question));
  const is = question.action === "CREATE" ? "would be" : "is";
  const isItsOwnUnit = entity.own === "units" && question.action !== "CREATE";
  const owned = `${subject} ${is} owned by ${record.ownerName ?? "nobody"}`;
  const placed = isItsOwnUnit ? `${subject} is` : `${owned}, ${entity.ownership === "USER" ? "who is in" : "which is"}`;
  const reason = (code: Reason["code"], text: string): Reason[] => [{ code, message: `${text}.` }];
  const path = (): Promise<string> => pathInWords(facts, isItsOwnUnit ? record.id : target.ownerId);

  switch (relationship.level) {
    case "USER":
      return reason("OWNER", `${subject} ${is} owned by ${username}`);
    case "BUSINESS_UNIT":
      return reason("SAME_UNIT", `${placed} one of ${username}'s units: ${await path()}`);
    case "DIVISION":
      return reason("UNIT_BELOW", `${placed} a unit below one of ${username}'s: ${await path()}`);
    case "ORGANIZATION": {
      const where = `${subject} ${is} in ${organizationName}`;
      if (!hasOwnerColumn(entity)) return reason("SAME_ORGANIZATION", where);
      if (target.ownerId === null && !isItsOwnUnit) return reason("SAME_ORGANIZATION", `${where}, with no owner`);
      const outside = isItsOwnUnit ? "it" : `its owner, ${record.ownerName},`;
      return reason(
        "SAME_ORGANIZATION",
        `${where}, but ${outside} is outside ${username}'s units and those below them`,
      );
    }
    default: {
      const place = (await viewableName(question, target.organizationId)) ?? "another organization";
      return reason(
        "OTHER_ORGANIZATION",
        `${subject} ${is} in ${place}, while ${username} acts in ${organizationName}`,
      );
    }
  }
}

/** Names the units on the shortest path from one of the user's units down to `endId`, which is a unit or a user. */
async function pathInWords({ question, subject }: Case, endId: string | null): Promise<string> {
  const { store } = question.record;
  const paths = await store.db.query<{ path: string[] }>(sql`
    select path from unit_paths where path && ${uuids(subject.unitIds)}
    and unit_id = any(array(select unit_id from user_units where user_id = ${uuid(endId)}) || ${uuid(endId)})
    order by unit_id`);
  const [shortest = []] = paths
    .map(({ path }) => path.slice(path.findLastIndex((id) => subject.unitIds.includes(id))))
    .sort((a, b) => a.length - b.length);
  // If the asker may not view the owner, naming the units on the way would reveal where that owner is.
  const isEndViewable = endId !== null && (await store.find(endId)) !== null;
  const names = await Promise.all(
    shortest.map(async (id, index) => (index === 0 || isEndViewable ? viewableName(question, id) : undefined)),
  );
  const shown = names
    .filter((name, index) => name !== undefined || index === 0 || names[index - 1] !== undefined)
    .map((name) => name ?? HIDDEN_UNITS);
  if (shown.length > MAX_NAMED_UNITS) shown.splice(MAX_NAMED_UNITS / 2, shown.length - MAX_NAMED_UNITS, "…");
  return shown.join(" > ");
}
