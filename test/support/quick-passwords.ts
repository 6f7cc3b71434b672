import { createRequire } from "node:module";

// The tests hash or verify some 1,600 passwords, and Argon2 is slow on purpose. So the library is called with its lowest
// cost, unless a test sets TEST_FULL_PASSWORD_COST. This must run before the server imports the library.

const argon2: typeof import("@node-rs/argon2") = createRequire(import.meta.url)("@node-rs/argon2");
const { hash } = argon2;
const LOWEST_COST = { memoryCost: 8, timeCost: 1 };

argon2.hash = (password, options) =>
  hash(password, process.env.TEST_FULL_PASSWORD_COST ? options : { ...options, ...LOWEST_COST });
