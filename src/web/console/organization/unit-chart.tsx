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
import { useSession } from "../session/session.js";
import { type Reach, reaches } from "./reach.js";
import "./unit-chart.css";

export interface ChartProps {
  selectedId: string | null;
  onSelect: (id: string) => void;
  reach?: Reach;
}

interface BranchProps extends ChartProps {
  /** These open by themselves, because the selected unit or one of the user's is below them. */
  ancestorIds: ReadonlySet<string>;
  isBelowOwn: boolean;
}

export function UnitChart(props: ChartProps): ReactElement {
  const { organization } = useSession().viewer;
  const wanted = [...(props.reach?.unitIds ?? []), ...(props.selectedId ? [props.selectedId] : [])];
  const { data: ancestorIds = new Set<string>() } = useQuery({
    queryKey: ["ancestors", wanted],
    queryFn: () => ancestorsOf(wanted),
  });
  // A unit whose parent the viewer may not view is drawn at the top too.
  const tops: BusinessUnitFilter = { organizationId: { eq: organization.id }, not: { owner: {} } };
  return (
    <Card className="unit-chart" role="region" aria-label="Business units" tabIndex={0}>
      <Branches {...props} filter={tops} ancestorIds={ancestorIds} isBelowOwn={false} />
    </Card>
  );
}

async function ancestorsOf(unitIds: string[]): Promise<Set<string>> {
  const found = new Set<string>();
  for (let ids = unitIds; ids.length > 0;) {
    const { nodes } = (await request(UnitParentsDocument, { ids })).businessUnits;
    ids = nodes.flatMap(({ ownerId }) => (ownerId && !found.has(ownerId) ? ownerId : []));
    for (const id of ids) found.add(id);
  }
  return found;
}

/** One level of the tree. It is loaded when it is first drawn, so a large tree costs only what is open. */
function Branches({ filter, ...props }: BranchProps & { filter: BusinessUnitFilter }): ReactElement {
  const { data, error, refetch, hasNextPage, fetchNextPage } = useInfiniteQuery({
    queryKey: ["units", filter],
    queryFn: async ({ pageParam: after }) => (await request(ChartUnitsDocument, { filter, after })).businessUnits,
    initialPageParam: null as string | null,
    getNextPageParam: ({ pageInfo }) => (pageInfo.hasNextPage ? pageInfo.endCursor : null),
  });
  if (error) return <Failure message={error.message} onRetry={() => void refetch()} />;
  if (!data) return <Loading />;
  const units = data.pages.flatMap(({ nodes }) => nodes);
  if (units.length === 0 && !filter.ownerId) return <Empty title="This organization has no units yet" />;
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
  const { selectedId, onSelect, reach, ancestorIds, isBelowOwn } = props;
  const [isOpen, setOpen] = useState(startsOpen);
  const isOwn = reach?.unitIds.includes(unit.id) ?? false;
  // At Division level, what is below the user's units is the point of the picture.
  const opensItself = ancestorIds.has(unit.id) || (isOwn && reach?.level === "DIVISION");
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
