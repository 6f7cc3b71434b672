import { Alert, Button, Center, Loader, Stack, Text, ThemeIcon } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import { CircleAlert, Inbox } from "lucide-react";
import type { ReactElement, ReactNode } from "react";

/** Shows a query's result, or that it is loading, or why it failed. A failed refresh keeps the last result below it. */
export function Loaded<Result>({
  query,
  children,
}: {
  query: UseQueryResult<Result, Error>;
  children: (result: Result) => ReactNode;
}): ReactElement {
  const { data, error } = query;
  return (
    <>
      {error && <Failure message={error.message} onRetry={() => void query.refetch()} />}
      {data === undefined ? !error && <Loading /> : children(data)}
    </>
  );
}

export function Loading(): ReactElement {
  return (
    <Center py="xl" role="status" aria-label="Loading">
      <Loader size="sm" />
    </Center>
  );
}

export function Failure({ message, onRetry }: { message: string; onRetry?: () => void }): ReactElement {
  return (
    <Alert color="red" icon={<CircleAlert size={18} aria-hidden />}>
      <Text size="sm">{message}</Text>
      {onRetry && (
        <Button variant="default" size="xs" mt="xs" onClick={onRetry}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

/** `children` may say what to do about it, or hold the button that does it. */
export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactElement {
  return (
    <Stack align="center" gap="xs" py="xl" ta="center">
      <ThemeIcon variant="light" color="gray" size={40} radius="xl">
        <Inbox size={20} aria-hidden />
      </ThemeIcon>
      <Text fw={600}>{title}</Text>
      {children && (
        <Text component="div" c="dimmed" size="sm">
          {children}
        </Text>
      )}
    </Stack>
  );
}
