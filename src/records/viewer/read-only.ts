import { forbidden } from "../../errors.js";
import type { Principal } from "./viewer.js";

/** Every writer and every mutation that takes a token passes through here, and so do imports and exports. */
export function refuseIfViewingAs({ viewedBy }: Principal): void {
  if (viewedBy) throw forbidden("You are viewing as another user, and can only read. Use your own token for this.");
}
