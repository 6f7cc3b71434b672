import { setImmediate } from "node:timers/promises";
import { expect, it, onTestFinished, vi } from "vitest";
import { Slots } from "../../../src/features/import-export/http/slots.js";

it("turns away whoever waits too long or leaves, and loses no slot to them", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const slots = new Slots(1, 5);
  const { signal } = new AbortController();
  const holder = slots.run(
    "a",
    signal,
    () => new Promise((_, reject) => setTimeout(reject, 6000, new Error("failed"))),
  );
  const leaving = new AbortController();
  const waiters = [signal, leaving.signal].map((own) => slots.run("b", own, async () => "ran"));
  const outcomes = Promise.allSettled([holder, ...waiters]);
  leaving.abort(new Error("left"));
  await vi.advanceTimersByTimeAsync(6000);
  expect(await outcomes).toMatchObject([
    { reason: { message: "failed" } },
    { reason: { code: "UNAVAILABLE" } },
    { reason: { message: "left" } },
  ]);
  expect(await slots.run("b", signal, async () => "ran")).toBe("ran");
});

it("gives one user half the slots, and keeps the slot of an aborted transfer until its work ends", async () => {
  const slots = new Slots(2, 60);
  const leaving = new AbortController();
  const { signal } = new AbortController();
  const running = new Map<string, () => void>();
  const run = (name: string, own = signal) =>
    slots.run(name[0], own, () => new Promise<void>((resolve) => running.set(name, resolve)));
  const finish = async (name: string) => {
    running.get(name)?.();
    running.delete(name);
    await setImmediate();
    return [...running.keys()];
  };
  const all = [run("a1", leaving.signal), run("a2"), run("b1"), run("c1")];
  leaving.abort();
  await setImmediate();
  expect([...running.keys()]).toEqual(["a1", "b1"]);
  expect(await finish("b1")).toEqual(["a1", "c1"]);
  expect(await finish("c1")).toEqual(["a1"]);
  expect(await finish("a1")).toEqual(["a2"]);
  await finish("a2");
  await Promise.all(all);
});

it("lets a hundred transfers of one user wait, and no longer counts those that left", async () => {
  const slots = new Slots(1, 60);
  const { signal } = new AbortController();
  let release = () => {};
  const holder = slots.run("a", signal, () => new Promise<void>((resolve) => (release = resolve)));
  const run = (own: AbortSignal) => slots.run("b", own, async () => "ran");
  const leaving = Array.from({ length: 100 }, () => new AbortController());
  const waiters = Promise.allSettled(leaving.map((own) => run(own.signal)));
  await expect(run(signal)).rejects.toMatchObject({ code: "UNAVAILABLE" });
  for (const own of leaving) own.abort();
  const late = run(signal);
  release();
  await holder;
  expect(await late).toBe("ran");
  expect((await waiters).map(({ status }) => status)).toEqual(Array(100).fill("rejected"));
});
