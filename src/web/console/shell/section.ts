import type { LucideIcon } from "lucide-react";
import type { RouteObject } from "react-router";
import type { Session } from "../session/session.js";

export interface NavigationLink {
  label: string;
  to: string;
  icon: LucideIcon;
}

/** One part of the console. Its routes load their pages lazily, so the first load stays small. */
export interface Section {
  /** The heading above its links. Sections with the same heading share it. */
  group?: string;
  /** Only the links that this viewer may use. */
  links(session: Session): NavigationLink[];
  routes: RouteObject[];
}
