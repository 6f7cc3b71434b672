import type { Store } from "../../../records/store.js";

export interface Settings {
  locale: string;
  timeZone: string;
}

/** The viewer's own locale and time zone, or else the organization's. */
export async function settingsOf(store: Store): Promise<Settings> {
  const { userId, organizationId } = store.viewer;
  const [user, organization] = await Promise.all([store.require(userId), store.require(organizationId)]);
  const setting = (name: keyof Settings): string => String(user.value(name) ?? organization.value(name));
  return { locale: setting("locale"), timeZone: setting("timeZone") };
}
