import {
  Alert,
  Avatar,
  Button,
  Card,
  Center,
  Divider,
  NavLink,
  PasswordInput,
  SimpleGrid,
  Stack,
  Text,
  TextInput,
  Title,
} from "@mantine/core";
import { isNotEmpty, useForm } from "@mantine/form";
import { useDocumentTitle } from "@mantine/hooks";
import { KeyRound } from "lucide-react";
import type { ReactElement } from "react";
import { useLocation } from "react-router";
import { useApiMutation } from "../api/hooks.js";
import { setToken } from "../api/token.js";
import { LogInDocument, type LogInMutationVariables } from "../generated/graphql.js";
import { settings } from "../settings.js";
import { Logo } from "../shell/logo.js";

export function LoginPage(): ReactElement {
  useDocumentTitle("Log in · Ambit");
  const form = useForm({
    initialValues: { username: "", password: "" },
    validate: { username: isNotEmpty("Enter your username."), password: isNotEmpty("Enter your password.") },
  });
  const logIn = useApiMutation(LogInDocument, { showsError: true, onSuccess: ({ login }) => setToken(login.token) });
  const isDemo = settings.demoLogins.length > 0;
  return (
    <Center component="main" mih="100vh" p="md">
      <Stack w="100%" maw={isDemo ? 880 : 400} gap="lg">
        <Logo />
        <SimpleGrid cols={{ base: 1, sm: isDemo ? 2 : 1 }} style={{ alignItems: "start" }}>
          <Card component="form" padding="xl" onSubmit={form.onSubmit((values) => logIn.mutate(values))}>
            <Stack>
              <Title order={1}>Log in</Title>
              {logIn.error && <Alert color="red">{logIn.error.message}</Alert>}
              <TextInput label="Username" autoComplete="username" autoFocus {...form.getInputProps("username")} />
              <PasswordInput label="Password" autoComplete="current-password" {...form.getInputProps("password")} />
              <Button type="submit" loading={logIn.isPending} mt="xs">
                Log in
              </Button>
              {settings.hasSignOn && <SignOnButton />}
            </Stack>
          </Card>
          {isDemo && <DemoLogins onChoose={logIn.mutate} />}
        </SimpleGrid>
      </Stack>
    </Center>
  );
}

/** The sign-on page has a content security policy of its own, so the browser must load it anew. */
function SignOnButton(): ReactElement {
  const { pathname, search } = useLocation();
  const href = `sign-on?${new URLSearchParams({ next: pathname + search })}`;
  return (
    <>
      <Divider label="or" />
      <Button component="a" href={href} variant="default" leftSection={<KeyRound size={16} aria-hidden />}>
        Log in with single sign-on
      </Button>
    </>
  );
}

function DemoLogins({ onChoose }: { onChoose: (login: LogInMutationVariables) => void }): ReactElement {
  return (
    <Card padding="md">
      <Title order={2} px="sm">
        Or try the demo as
      </Title>
      <Text c="dimmed" size="sm" px="sm" mb="xs">
        Each of them sees the same company differently.
      </Text>
      {settings.demoLogins.map(({ username, password, fullName, role, sees }) => (
        <NavLink
          key={username}
          component="button"
          label={fullName === role ? role : `${fullName} · ${role}`}
          description={sees}
          leftSection={<Avatar name={fullName} color="indigo" aria-hidden />}
          style={{ borderRadius: "var(--mantine-radius-md)" }}
          onClick={() => onChoose({ username, password })}
        />
      ))}
    </Card>
  );
}
