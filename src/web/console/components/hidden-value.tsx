import { Lock } from "lucide-react";
import type { ReactElement } from "react";
import { Muted } from "./panel.js";

/** Stands for a value that the viewer's roles hide, so that it does not look empty. */
export function HiddenValue(): ReactElement {
  return (
    <Muted>
      <Lock size={12} aria-hidden /> Hidden
    </Muted>
  );
}
