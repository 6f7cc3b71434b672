import { Anchor, Button, Group, Table } from "@mantine/core";
import { Plus } from "lucide-react";
import { type ReactElement, useState } from "react";
import { Link } from "react-router";
import { Muted, Panel } from "../../components/panel.js";
import { Loaded } from "../../components/states.js";
import { inWords } from "../../components/words.js";
import { useSession } from "../../session/session.js";
import { type Entity, type Field, nounOf, useEntity } from "../data/entity.js";
import { fieldFilter, keyName } from "../data/operations.js";
import { type Row, useRows } from "../data/rows.js";
import { titleColumn, usualColumns } from "../list/columns.js";
import { writeConditions } from "../list/conditions.js";
import { listPath } from "../paths.js";
import { NewRecordDialog } from "./record-form.js";

const LISTS_AT_A_TIME = 6;
const ROWS = 5;

/** The records that refer to this one, children first. Each list is a request, so only a few load at a time. */
export function RelatedLists({ row }: { row: Row }): ReactElement {
  const { entity: target, catalog } = useEntity();
  const session = useSession();
  const [limit, setLimit] = useState(LISTS_AT_A_TIME);
  const relations = [...catalog.values()]
    .filter(({ name, isDirectory }) => !isDirectory && session.can("VIEW", name))
    .flatMap((entity) => entity.fields.filter((field) => field.target === target.name).map((via) => ({ entity, via })))
    .sort((a, b) => Number(b.entity.parent === b.via.name) - Number(a.entity.parent === a.via.name));
  return (
    <>
      {relations.slice(0, limit).map(({ entity, via }) => (
        <RelatedList key={`${entity.name}.${via.name}`} row={row} entity={entity} via={via} />
      ))}
      {relations.length > limit && (
        <Button variant="default" mx="auto" onClick={() => setLimit(limit + LISTS_AT_A_TIME)}>
          Show more related records
        </Button>
      )}
    </>
  );
}

function RelatedList({ row, entity, via }: { row: Row; entity: Entity; via: Field }): ReactElement {
  const session = useSession();
  const [isCreating, setCreating] = useState(false);
  const isChild = entity.parent === via.name;
  const others = usualColumns(entity, false, 3).filter(
    ({ key, field }) => field !== via && !(isChild && key === "owner"),
  );
  const columns = [titleColumn(entity), ...others];
  // At User level, a child can be added only to one's own record, or to one that is shared for editing.
  const isOutOfReach =
    isChild &&
    session.level(entity.name, "CREATE") === "USER" &&
    row.ownerId !== session.viewer.user.id &&
    !row.access.actions.includes("EDIT") &&
    session.can("EDIT", via.target ?? "");
  const query = useRows(
    entity,
    columns.flatMap(({ field }) => field ?? []),
    {
      filter: fieldFilter(entity, via, { eq: row.id }),
      orderBy: [{ field: keyName(entity, "createdAt"), direction: "DESC" }],
      first: ROWS,
    },
  );
  const isOneOfSeveral = entity.fields.some((field) => field !== via && field.target === via.target);
  const title = inWords(entity.plural) + (isOneOfSeveral ? `, as ${inWords(via.name).toLowerCase()}` : "");
  const filter = new URLSearchParams({ filter: writeConditions([[via.name, "eq", row.id]]) ?? "" });
  const count = query.data?.totalCount ?? 0;
  const action = (
    <Group gap="md">
      {count > ROWS && (
        <Anchor component={Link} to={`${listPath(entity.name)}?${filter.toString()}`} size="sm">
          Show all {count.toLocaleString()}
        </Anchor>
      )}
      {session.can("CREATE", entity.name) && !isOutOfReach && (
        <Button
          variant="default"
          size="xs"
          leftSection={<Plus size={14} aria-hidden />}
          onClick={() => setCreating(true)}
        >
          New {nounOf(entity)}
        </Button>
      )}
    </Group>
  );
  return (
    <Panel title={title} action={action}>
      <Loaded query={query}>
        {({ rows }) =>
          rows.length === 0 ? (
            <Muted>None that you may view.</Muted>
          ) : (
            <div className="related-table">
              <Table verticalSpacing={8}>
                <Table.Thead>
                  <Table.Tr>
                    {columns.map(({ key, label, isNumber }) => (
                      <Table.Th key={key} c="dimmed" fw={600} ta={isNumber ? "right" : undefined}>
                        {label}
                      </Table.Th>
                    ))}
                  </Table.Tr>
                </Table.Thead>
                <Table.Tbody>
                  {rows.map((related) => (
                    <Table.Tr key={related.id}>
                      {columns.map(({ key, isNumber, cell }) => (
                        <Table.Td key={key}>
                          <div className={isNumber ? "number-cell" : "text-cell"}>{cell(related)}</div>
                        </Table.Td>
                      ))}
                    </Table.Tr>
                  ))}
                </Table.Tbody>
              </Table>
            </div>
          )
        }
      </Loaded>
      {isCreating && (
        <NewRecordDialog
          entity={entity}
          preset={{ [via.name]: row.id }}
          organization={row.organization}
          onClose={() => setCreating(false)}
        />
      )}
    </Panel>
  );
}
