import { sql, uuid, uuids } from "../../../database/sql.js";
import { hasOwnerColumn, livesInOrganization } from "../../../records/entities/entity.js";
import { capitalized, type Case, type Cause, type Reason, theRecord, viewableCause } from "./reasons.js";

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
  const owner = hasOwnerColumn(entity)
    ? await viewableCause(question, entity.ownership === "USER" ? "USER" : "BUSINESS_UNIT", target.ownerId)
    : undefined;
  const reason = (code: Reason["code"], text: string, places: (Cause | undefined)[] = []): Reason[] => {
    const causes = [
      isItsOwnUnit ? undefined : owner,
      ...places.filter((place) => isItsOwnUnit || place?.id !== owner?.id),
    ];
    return [{ code, message: `${text}.`, causes: causes.filter((cause) => cause !== undefined) }];
  };
  const alongPath = async (code: Reason["code"], text: string): Promise<Reason[]> => {
    const { words, units } = await pathTo(facts, isItsOwnUnit ? record.id : target.ownerId);
    return reason(code, `${text}: ${words}`, units);
  };

  switch (relationship.level) {
    case "USER":
      return reason("OWNER", `${subject} ${is} owned by ${username}`);
    case "BUSINESS_UNIT":
      return alongPath("SAME_UNIT", `${placed} one of ${username}'s units`);
    case "DIVISION":
      return alongPath("UNIT_BELOW", `${placed} a unit below one of ${username}'s`);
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
      const place = await viewableCause(question, "ORGANIZATION", target.organizationId);
      return reason(
        "OTHER_ORGANIZATION",
        `${subject} ${is} in ${place?.name ?? "another organization"}, while ${username} acts in ${organizationName}`,
        [place],
      );
    }
  }
}

/** Names the units on the shortest path from one of the user's units down to `endId`, which is a unit or a user. */
async function pathTo({ question, subject }: Case, endId: string | null): Promise<{ words: string; units: Cause[] }> {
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
  const units = await Promise.all(
    shortest.map(async (id, index) =>
      index === 0 || isEndViewable ? viewableCause(question, "BUSINESS_UNIT", id) : undefined,
    ),
  );
  const shown = units
    .filter((unit, index) => unit !== undefined || index === 0 || units[index - 1] !== undefined)
    .map((unit) => unit ?? HIDDEN_UNITS);
  const parts: (Cause | string)[] =
    shown.length > MAX_NAMED_UNITS
      ? [...shown.slice(0, MAX_NAMED_UNITS / 2), "…", ...shown.slice(-MAX_NAMED_UNITS / 2)]
      : shown;
  return {
    words: parts.map((part) => (typeof part === "string" ? part : part.name)).join(" > "),
    units: parts.filter((part) => typeof part !== "string"),
  };
}
