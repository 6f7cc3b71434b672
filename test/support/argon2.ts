import { createRequire } from "node:module";

// Vitest gives the server this module in place of @node-rs/argon2. The tests hash or verify some 1,600 passwords, and
// Argon2 is slow on purpose. So this calls the real library with its lowest cost, unless a test asks for the server's own.

const argon2: typeof import("@node-rs/argon2") = createRequire(import.meta.url)("@node-rs/argon2");

const LOWEST_COST = { memoryCost: 8, timeCost: 1 };

export const hash: typeof argon2.hash = (password, options) =>
  argon2.hash(password, process.env.TEST_FULL_PASSWORD_COST ? options : { ...options, ...LOWEST_COST });

export const { verify } = argon2;
