import {
  BookUser,
  Building2,
  Factory,
  Handshake,
  type LucideIcon,
  Megaphone,
  Package,
  Sprout,
  Table2,
} from "lucide-react";
import type { Session } from "../session/session.js";

const ICONS = new Map<string, LucideIcon>([
  ["Account", Building2],
  ["Contact", BookUser],
  ["Lead", Sprout],
  ["Opportunity", Handshake],
  ["Campaign", Megaphone],
  ["Product", Package],
  ["Industry", Factory],
]);

export const iconOf = (entity: string): LucideIcon => ICONS.get(entity) ?? Table2;

/** Users, roles, teams and units have pages of their own. */
export const listedEntities = (session: Session): Session["entities"] =>
  session.entities.filter(({ name, isDirectory }) => !isDirectory && session.can("VIEW", name));
