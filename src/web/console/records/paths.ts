import type { AccessCauseKind } from "../generated/graphql.js";

export const listPath = (entity: string): string => `/records/${entity}`;

export const recordPath = (entity: string, id: string): string => `${listPath(entity)}/${id}`;

/** The pages of what decides access. An organization has none of its own. */
export function directoryPath(kind: AccessCauseKind, id: string): string | undefined {
  return {
    USER: `/users/${id}`,
    TEAM: `/teams/${id}`,
    ROLE: `/roles/${id}`,
    SHARING_RULE: `/sharing-rules/${id}`,
    BUSINESS_UNIT: `/organization?unit=${id}`,
    ORGANIZATION: undefined,
  }[kind];
}
