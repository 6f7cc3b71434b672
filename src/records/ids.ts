import { createHash, randomUUID } from "node:crypto";

// An id is a UUID whose first group, the tag, names its entity. The rest is random, so an id tells nothing of when
// its record was made or how many others there are.

const ID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

export const isId = (value: unknown): value is string => typeof value === "string" && ID.test(value);
export const tagOf = (id: string): string => id.slice(0, 8);
export const newId = (tag: string): string => tag + randomUUID().slice(8);
export const tagForName = (name: string): string => tagOf(createHash("sha256").update(name).digest("hex"));
