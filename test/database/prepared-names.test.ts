import { expect, it, vi } from "vitest";
import { PreparedNames } from "../../src/database/prepared-names.js";

it("names a bounded number of statements, and later starts over with names never used before", () => {
  let time = 0;
  const retire = vi.fn();
  const names = new PreparedNames(retire, () => time);
  const given = Array.from({ length: 1000 }, (_, n) => names.of(`select ${n}`)).filter(Boolean);
  expect(new Set(given).size).toBe(300);
  expect(names.of("select 0")).toBe(given[0]);
  expect(retire).not.toHaveBeenCalled();

  time = 60 * 60 * 1000;
  const later = [names.of("select 999"), names.of("select 0")];
  expect(new Set([...given, ...later, undefined]).size).toBe(303);
  expect(retire).toHaveBeenCalledOnce();
});
