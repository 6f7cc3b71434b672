import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import { useSession } from "../session/session.js";
import { Muted } from "./panel.js";

/** A moment in the viewer's language and time zone. */
export function Moment({ at }: { at: string }): ReactNode {
  const { locale, timeZone } = useSession().viewer.settings;
  return (
    <time dateTime={at} title={timeZone}>
      {new Date(at).toLocaleString(locale, { timeZone, dateStyle: "medium", timeStyle: "short" })}
    </time>
  );
}

/** When a key or a rule ends, marked if it has. */
export function Expiry({ at }: { at?: string | null }): ReactNode {
  if (!at) return <Muted>Never</Muted>;
  return (
    <>
      <Moment at={at} /> {new Date(at) <= new Date() && <Badge color="gray">Ended</Badge>}
    </>
  );
}
