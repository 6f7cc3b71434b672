import { Card, Text, Timeline } from "@mantine/core";
import {
  ArrowRight,
  Ban,
  History,
  type LucideIcon,
  Pencil,
  Plus,
  Share2,
  Trash2,
  Undo2,
  UserRound,
} from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import { useApiQuery } from "../../api/hooks.js";
import { Moment } from "../../components/expiry.js";
import { Pager, useListVariables } from "../../components/list-controls.js";
import { Muted } from "../../components/panel.js";
import { Empty, Loaded } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import { type HistoryKind, RecordHistoryDocument, type RecordHistoryQuery } from "../../generated/graphql.js";
import { type Entity, type Field, useEntity } from "../data/entity.js";
import type { Value } from "../data/operations.js";
import type { Row } from "../data/rows.js";
import { type Reference, type Titles, useTitles } from "../data/titles.js";
import { ValueText } from "../fields/field-value.js";

type Entry = RecordHistoryQuery["history"]["nodes"][number];
type Change = Entry["changes"][number];

const KINDS: Partial<Record<HistoryKind, { did: string; icon: LucideIcon }>> = {
  CREATED: { did: "created it", icon: Plus },
  UPDATED: { did: "changed it", icon: Pencil },
  DELETED: { did: "deleted it", icon: Trash2 },
  RESTORED: { did: "restored it", icon: Undo2 },
  ASSIGNED: { did: "assigned it", icon: UserRound },
  SHARED: { did: "shared it", icon: Share2 },
  UNSHARED: { did: "ended the share", icon: Share2 },
  TRANSITIONED: { did: "changed its step", icon: ArrowRight },
  REFUSED: { did: "was refused", icon: Ban },
};

/** Besides the entity's fields, an entry can name the owner and the step. */
function fieldOf({ fields }: Entity, { field: name }: Change): Pick<Field, "name" | "type" | "target"> {
  if (name === "ownerId") return { name: "owner", type: "REFERENCE" };
  return fields.find((field) => field.name === name) ?? { name, type: "STRING" };
}

function referencesIn(entity: Entity, { changes, details }: Entry): Reference[] {
  const changed = changes.flatMap((change) => {
    const { type, target } = fieldOf(entity, change);
    const ids = type === "REFERENCE" ? [change.oldValue, change.newValue] : [];
    return ids.flatMap((id) => (typeof id === "string" ? { id, entity: target } : []));
  });
  return details.granteeId ? [...changed, { id: details.granteeId }] : changed;
}

export function HistoryTab({ row }: { row: Row }): ReactElement {
  const { entity } = useEntity();
  const { first, after, last, before } = useListVariables();
  const query = useApiQuery(RecordHistoryDocument, { id: row.id, first, after, last, before }, { keepPrevious: true });
  const titles = useTitles(query.data?.history.nodes.flatMap((entry) => referencesIn(entity, entry)) ?? []);
  return (
    <Loaded query={query}>
      {({ history: { nodes, pageInfo } }) => (
        <>
          <Card>
            {nodes.length === 0 && <Empty title="No history is kept for this record" />}
            <Timeline bulletSize={28} lineWidth={2} className="chain" role="list" aria-label="History, newest first">
              {nodes.map((entry) => {
                const Icon = KINDS[entry.kind]?.icon ?? History;
                return (
                  <Timeline.Item key={entry.id} role="listitem" bullet={<Icon size={14} aria-hidden />}>
                    <EntryText entry={entry} titles={titles} />
                  </Timeline.Item>
                );
              })}
            </Timeline>
          </Card>
          <Pager pageInfo={pageInfo} />
        </>
      )}
    </Loaded>
  );
}

function EntryText({ entry, titles }: { entry: Entry; titles?: Titles }): ReactElement {
  const { entity } = useEntity();
  const { kind, at, actor, actorName, viaApiKey, actorApiKeyName, changes, details } = entry;
  const showsOld = kind !== "CREATED" && kind !== "RESTORED";
  const showsNew = kind !== "DELETED";
  const valueOf = (change: Change, value: unknown): ReactNode => {
    if (value === null || value === undefined) return <Muted>Empty</Muted>;
    if (kind === "TRANSITIONED") return inWords(String(value as Value));
    return <ValueText type={fieldOf(entity, change).type} value={value as NonNullable<Value>} titles={titles} />;
  };
  return (
    <>
      <Text size="sm" className="field-text">
        <b>{actor?.fullName ?? actorName ?? "The server"}</b> {KINDS[kind]?.did ?? `${inWords(kind).toLowerCase()} it`}
        {details.granteeId && (
          <>
            {" with "}
            <ValueText type="REFERENCE" value={details.granteeId} titles={titles} />
          </>
        )}
        {details.actions?.includes("EDIT") && ", for editing"}
        {details.expiresAt && (
          <>
            {", until "}
            <Moment at={details.expiresAt} />
          </>
        )}
        {details.operation && `: ${inWords(details.operation)} (${inWords(details.code ?? "").toLowerCase()})`}
      </Text>
      <Text size="xs" c="dimmed">
        <Moment at={at} />
        {viaApiKey && ` · with the API key ${actorApiKeyName ?? "of that user"}`}
      </Text>
      {changes.length > 0 && (
        <dl className="changes">
          {changes.map((change) => (
            <div key={change.field}>
              <dt>{inWords(fieldOf(entity, change).name)}</dt>
              <dd className="field-text">
                {showsOld && valueOf(change, change.oldValue)}
                {showsOld && showsNew && <ArrowRight size={12} className="becomes" role="img" aria-label="became" />}
                {showsNew && valueOf(change, change.newValue)}
              </dd>
            </div>
          ))}
        </dl>
      )}
    </>
  );
}
