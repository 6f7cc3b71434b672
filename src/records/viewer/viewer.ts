import type { RolePermissions } from "../../access/permissions.js";
import type { Policy } from "../../access/policy.js";
import type { Catalog } from "../entities/catalog.js";
import type { SharingRule } from "../sharing-rules/rule.js";
import type { ReachLists } from "./reach-lists.js";

/** Who is acting and in which organization, as a token identifies them. */
export interface Principal {
  userId: string;
  organizationId: string;
  /** Narrows the user's roles to these. */
  roleIds?: readonly string[] | null;
  /** Set where the principal cannot switch to the user's other organizations, and so holds nothing there. */
  isConfined?: boolean;
  /** The key that the principal acts through, for the history. */
  apiKey?: { id: string; name: string };
  /** Set where another user is viewing as this one. Such a principal can only read. */
  viewedBy?: { userId: string; username: string };
}

/** Triggers increase these versions in the transaction of every change that can alter anyone's access. */
export interface Versions {
  version: string;
  definitionsVersion: string;
}

/** A login context with its rights, as they stood at one version. Immutable, and shared between requests. */
export interface Viewer extends Principal {
  username: string;
  inGlobalOrganization: boolean;
  /** All the principal's roles, including those that count only in another organization. */
  roles: readonly RolePermissions[];
  policy: Policy;
  /** All the organizations that the user is a member of. */
  organizationIds: readonly string[];
  /** The viewer's units in this organization. */
  unitIds: readonly string[];
  /** The viewer's teams in this organization. */
  teamIds: readonly string[];
  /** The sharing rules of this organization that name the viewer, or one of their teams or units, or all members. */
  rules: readonly SharingRule[];
  /** Changes whenever the units or users at or below `unitIds` do. */
  reachStamp: string;
  lists: ReachLists;
  catalog: Catalog;
  version: string;
}
