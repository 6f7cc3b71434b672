import { Anchor, Card, Group, Text, Title } from "@mantine/core";
import { Fragment, type ReactElement, type ReactNode } from "react";
import { Link } from "react-router";
import "./panel.css";

/** One titled part of a page. `action` is a button beside the title. */
export function Panel({
  title,
  action,
  children,
}: {
  title: string;
  action?: ReactNode;
  children: ReactNode;
}): ReactElement {
  return (
    <Card component="section" aria-label={title}>
      <Group justify="space-between" mih={30} mb="xs" wrap="nowrap">
        <Title order={2} size="h3">
          {title}
        </Title>
        {action}
      </Group>
      {children}
    </Card>
  );
}

/** Values under their names. An entry that is `false` is left out. */
export function Facts({
  entries,
  nameWidth = 136,
}: {
  entries: Record<string, ReactNode>;
  nameWidth?: number;
}): ReactElement {
  return (
    <dl className="facts" style={{ gridTemplateColumns: `${nameWidth}px minmax(0, 1fr)` }}>
      {Object.entries(entries).map(
        ([name, value]) =>
          value !== false && (
            <Fragment key={name}>
              <dt>{name}</dt>
              <dd>{value ?? <Muted>Not set</Muted>}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

export function Muted({ children }: { children: ReactNode }): ReactElement {
  return (
    <Text span size="sm" c="dimmed">
      {children}
    </Text>
  );
}

/** Names with commas between them. Each is a link if `to` gives it an address. */
export function NameList<Item extends { id: string; name: string }>({
  items,
  to,
  atMost = Infinity,
  isInText = items.length > 1,
}: {
  items: Item[];
  to?: (item: Item) => string;
  atMost?: number;
  /** Links among other text are underlined, so that colour is not all that marks them. */
  isInText?: boolean;
}): ReactElement {
  if (items.length === 0) return <Muted>None</Muted>;
  return (
    <>
      {items.slice(0, atMost).map((item, index) => {
        const address = to?.(item);
        return (
          <Fragment key={item.id}>
            {index > 0 && ", "}
            {address ? (
              <Anchor component={Link} to={address} size="sm" underline={isInText ? "always" : undefined}>
                {item.name}
              </Anchor>
            ) : (
              item.name
            )}
          </Fragment>
        );
      })}
      {items.length > atMost && <Muted> and {(items.length - atMost).toLocaleString()} more</Muted>}
    </>
  );
}
