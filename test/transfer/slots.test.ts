import { expect, it, onTestFinished, vi } from "vitest";
import { Slots } from "../../src/transfer/http/slots.js";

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
