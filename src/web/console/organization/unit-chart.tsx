import { Button, Card, Text, UnstyledButton } from "@mantine/core";
import { useInfiniteQuery, useQuery } from "@tanstack/react-query";
import { ChevronLeft, ChevronRight, UserRound } from "lucide-react";
import { type ReactElement, useEffect, useRef, useState } from "react";
import { request } from "../api/client.js";
import { Empty, Failure, Loading } from "../components/states.js";
import {
  type BusinessUnitFilter,
  ChartUnitsDocument,
  type ChartUnitsQuery,
  UnitParentsDocument,
} from "../generated/graphql.js";
import { type Reach, reaches } from "./reach.js";
import "./unit-chart.css";

export interface ChartProps {
  organizationId: string;
  selectedId: string | null;
  onSelect: (id: string) => void;
  reach?: Reach;
}

interface BranchProps extends ChartProps {
  /** The selected unit, the user's units and all above those, each with its parent. The chart opens to show them. */
  parents: ReadonlyMap<string, string | null>;
  isBelowOwn: boolean;
}

export function UnitChart(props: ChartProps): ReactElement {
  const wanted = [...(props.reach?.unitIds ?? []), ...(props.selectedId ? [props.selectedId] : [])];
  const { data: parents = new Map<string, null>() } = useQuery({
    queryKey: ["ancestors", wanted],
    queryFn: () => parentsAbove(wanted),
  });
  // A unit whose parent the viewer may not view is drawn at the top too.
  const tops: BusinessUnitFilter = { organizationId: { eq: props.organizationId }, not: { owner: {} } };
  return (
    <Card className="unit-chart" role="region" aria-label="Business units" tabIndex={0}>
      <Branches {...props} filter={tops} parents={parents} isBelowOwn={false} />
    </Card>
  );
}

async function parentsAbove(unitIds: string[]): Promise<Map<string, string | null>> {
  const parents = new Map<string, string | null>();
  for (let ids = unitIds; ids.length > 0;) {
    const { nodes } = (await request(UnitParentsDocument, { ids })).businessUnits;
    for (const { id, parent } of nodes) parents.set(id, parent?.id ?? null);
    ids = nodes.flatMap(({ parent }) => (parent && !parents.has(parent.id) ? parent.id : []));
  }
  return parents;
}

/** One level of the tree. It is loaded when it is first drawn, so a large tree costs only what is open. */
function Branches({ filter, ...props }: BranchProps & { filter: BusinessUnitFilter }): ReactElement {
  const { data, error, refetch, hasNextPage, fetchNextPage, isFetching } = useInfiniteQuery({
    queryKey: ["units", filter],
    queryFn: async ({ pageParam: after }) => (await request(ChartUnitsDocument, { filter, after })).businessUnits,
    initialPageParam: null as string | null,
    getNextPageParam: ({ pageInfo }) => (pageInfo.hasNextPage ? pageInfo.endCursor : null),
  });
  const units = data?.pages.flatMap(({ nodes }) => nodes) ?? [];
  const lacksWanted = [...props.parents].some(
    ([id, parentId]) => parentId === (filter.ownerId?.eq ?? null) && !units.some((unit) => unit.id === id),
  );
  const needsMore = lacksWanted && hasNextPage && !isFetching && !error;
  useEffect(() => {
    if (needsMore) void fetchNextPage();
  }, [needsMore, units.length, fetchNextPage]);
  if (error) return <Failure message={error.message} onRetry={() => void refetch()} />;
  if (!data) return <Loading />;
  if (units.length === 0 && !filter.ownerId) return <Empty title="There are no units here that you may view" />;
  return (
    <ul>
      {units.map((unit) => (
        <Branch key={unit.id} {...props} unit={unit} startsOpen={!filter.ownerId && units.length <= 3} />
      ))}
      {hasNextPage && (
        <li>
          <Button variant="subtle" size="xs" onClick={() => void fetchNextPage()}>
            Show more
          </Button>
        </li>
      )}
    </ul>
  );
}

function Branch({
  unit,
  startsOpen,
  ...props
}: BranchProps & { unit: ChartUnitsQuery["businessUnits"]["nodes"][number]; startsOpen: boolean }): ReactElement {
  const { selectedId, onSelect, reach, parents, isBelowOwn } = props;
  const [isOpen, setOpen] = useState(startsOpen);
  const isOwn = reach?.unitIds.includes(unit.id) ?? false;
  // At Division level, what is below the user's units is the point of the picture.
  const opensItself = [...parents.values()].includes(unit.id) || (isOwn && reach?.level === "DIVISION");
  const isSelected = unit.id === selectedId;
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (opensItself) setOpen(true);
  }, [opensItself]);
  useEffect(() => {
    if (isSelected || isOwn) box.current?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [isSelected, isOwn]);
  const isReached = reach && reaches(reach, unit.id, isBelowOwn);
  const below = unit.children.totalCount;
  const Chevron = isOpen ? ChevronLeft : ChevronRight;
  return (
    <li>
      <div
        ref={box}
        className="unit"
        data-level={isReached ? reach.level : undefined}
        data-selected={isSelected || undefined}
      >
        <UnstyledButton className="unit-name" aria-pressed={isSelected} onClick={() => onSelect(unit.id)}>
          <Text size="sm" fw={600} truncate title={unit.name}>
            {unit.name}
          </Text>
          {reach && (
            <Text size="xs">
              {isOwn && <UserRound size={11} aria-hidden />}{" "}
              {[isOwn && "Their unit", isReached ? "In reach" : "Out of reach"].filter(Boolean).join(" · ")}
            </Text>
          )}
        </UnstyledButton>
        {below > 0 && (
          <UnstyledButton
            className="unit-fold"
            aria-expanded={isOpen}
            aria-label={`${below} below ${unit.name}`}
            onClick={() => setOpen(!isOpen)}
          >
            {below}
            <Chevron size={14} aria-hidden />
          </UnstyledButton>
        )}
      </div>
      {isOpen && below > 0 && (
        <Branches {...props} filter={{ ownerId: { eq: unit.id } }} isBelowOwn={isBelowOwn || isOwn} />
      )}
    </li>
  );
}
