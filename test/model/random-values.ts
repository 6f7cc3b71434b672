import type { Random } from "./random.js";
import type { Field, Value, Values, World } from "./world.js";

// There are few values so that ties are common, and the texts sort the same way in every collation.
const TEXTS = [
  "Alder",
  "Birch 5%",
  "Cedar_oak Größe",
  "Elm àlder",
  "Fir o'pine",
  "Larch\\yew 55-51-23",
  "Maple bırch o’pøne",
];
const BY_NAME = {
  email: ["ash@example.com", "elm@example.org", "oak@example.com", "yew@example.net"],
  locale: ["de-CH", "en-GB", "fr-FR"],
  timeZone: ["Asia/Tokyo", "Europe/Zurich", "UTC"],
};
const BY_TYPE = {
  STRING: TEXTS,
  TEXT: TEXTS,
  INTEGER: [0, 7, 9, 10, 100],
  DECIMAL: ["-3.5", "0", "9.25", "10", "1200.75"],
  BOOLEAN: [true, false],
  DATE: ["1999-12-31", "2024-02-29", "2024-03-01", "2031-07-15"],
  DATETIME: ["1999-12-31T23:59:59.000Z", "2024-02-29T08:00:00.000Z", "2024-02-29T08:00:00.500Z"],
};

/** What the field may hold in a record of that organization. Without one, references may point anywhere. */
export function possibleValues(world: World, field: Field, organizationId?: string | null): Value[] {
  if (field.type !== "REFERENCE") return field.options ?? BY_NAME[field.name] ?? BY_TYPE[field.type];
  return world
    .all(field.target)
    .filter((target) => !organizationId || [null, organizationId].includes(target.organizationId))
    .map(({ id }) => id);
}

export function randomValues(world: World, random: Random, fields: Field[], organizationId?: string | null): Values {
  // An external id must be unique, so it is drawn from so many values that none comes twice.
  const anyValue = (field: Field) =>
    field.name === "externalId"
      ? `X${random.between(1e8, 1e9 - 1)}`
      : (random.pick(possibleValues(world, field, organizationId)) ?? null);
  const valueOf = (field: Field) => (field.required || random.chance(0.8) ? anyValue(field) : null);
  return Object.fromEntries(fields.map((field) => [field.name, valueOf(field)]));
}

/** The fields that can safely take a random value: those that need not be unique and do not affect access. */
export function plainFields(world: World, entity: string) {
  const names = {
    Organization: ["description"],
    Role: ["description"],
    User: ["fullName", "email"],
    Team: ["name", "description"],
  }[entity];
  return world.entity(entity).fields.filter(({ name }) => names?.includes(name) ?? true);
}
