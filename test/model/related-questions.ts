import type { GroupBy } from "./groups.js";
import { nestingsOf } from "./lists.js";
import { type Filter, type Question, RandomQuestions } from "./questions.js";
import { typedFields } from "./titles.js";

const OWNERS = { USER: "User", BUSINESS_UNIT: "BusinessUnit", ORGANIZATION: "Organization" };

/** Questions that also reach into other records: their titles, owners, and the records that refer to one. */
export class RelatedQuestions extends RandomQuestions {
  override about(entity: string): Question {
    const { world, random } = this;
    const { fields, ownershipType } = world.entity(entity);
    const question = super.about(entity);
    const references = fields.filter(({ type, isList }) => type === "REFERENCE" && !isList);
    const key = random.pick([
      ...references.map(({ name }) => ({ field: name })),
      ...fields.filter(({ options }) => options).map(({ name }) => ({ field: name, inOptionOrder: true })),
      ...(ownershipType === "NONE" ? [] : [{ field: "owner" }]),
    ]);
    if (!key) return question;
    const rest = question.orderBy.filter(({ field }) => field !== key.field).slice(0, 1);
    return { ...question, orderBy: [{ ...key, direction: random.pick(["ASC", "DESC"] as const) }, ...rest] };
  }

  override filter(entity: string, depth: number): Filter {
    const { world, random } = this;
    const owner = OWNERS[world.entity(entity).ownershipType];
    const kind = random.pick(["referenced", "referenced", "owner", "ownerName", "usual", "usual"]);
    const referrer = random.pick(
      world.entities.flatMap((other) =>
        other.fields.filter(({ target, isList }) => target === entity && !isList).map((field) => ({ other, field })),
      ),
    );
    if (kind === "referenced" && referrer && depth > 0) {
      const { other, field } = referrer;
      const nesting = nestingsOf(world, other).find((each) => each.field === field.name);
      return {
        kind,
        entity: other.name,
        field: field.name,
        connection: random.pick([nesting?.name, undefined]),
        quantifier: random.pick(["some", "none"] as const),
        part: random.chance(0.4) ? { kind: "and", parts: [] } : this.filter(other.name, depth - 1),
      };
    }
    if (kind === "owner" && owner && depth > 0) return { kind, part: this.filter(owner, depth - 1) };
    if (kind === "ownerName" && owner) {
      return { kind, operator: "eqIgnoreCase", operand: world.nameOf(random.pick(world.all(owner)).id).toUpperCase() };
    }
    const usual = super.filter(entity, depth);
    const isText = usual.kind === "value" && ["STRING", "TEXT"].includes(world.field(entity, usual.field).type);
    if (!isText || usual.operator !== "eq") return usual;
    return { ...usual, operator: "eqIgnoreCase", operand: String(usual.operand).toUpperCase() };
  }

  groupBy(entity: string): GroupBy[] {
    const { world, random } = this;
    const { fields, ownershipType } = world.entity(entity);
    const field = this.field(
      entity,
      fields.filter(({ type, isList }) => type !== "TEXT" && !isList),
    );
    const isDate = field.type === "DATE" || field.type === "DATETIME";
    const bucket = isDate ? random.pick(["DAY", "WEEK", "MONTH", "QUARTER", "YEAR"] as const) : undefined;
    const others = [
      ...world.workflowsOf(entity).map(({ name }) => ({ workflow: name })),
      ...(ownershipType === "NONE" ? [] : [{ field: "owner" }]),
    ];
    return [{ field: field.name, bucket }, ...random.sample(others, random.below(3))];
  }

  /** The starts of one or two words of the entity's titles or email addresses. */
  typedText(entity: string) {
    const { world, random } = this;
    const start = () => {
      const value = this.value(entity, this.field(entity, typedFields(world.entity(entity))));
      return random.pick(String(value).split(/[ @]/)).slice(0, random.between(1, 4));
    };
    return random.chance(0.3) ? `${start()} ${start()}` : start();
  }
}
