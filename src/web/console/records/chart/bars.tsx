import { BarChart } from "@mantine/charts";
import "@mantine/charts/styles.css";
import type { ReactElement } from "react";
import { useSession } from "../../session/session.js";
import { formatNumber } from "../fields/format.js";
import { type ComparedGroup, type Series, sizeOf } from "./comparison.js";

const LONGEST_LABEL = 16;

const shortened = (label: string): string =>
  label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label;

/** The only user of the chart library, which is large and so loads with this file. */
export function Bars(props: { series: Series[]; groups: ComparedGroup[]; isSummed: boolean }): ReactElement {
  const { series, groups, isSummed } = props;
  const { settings } = useSession().viewer;
  const compact = new Intl.NumberFormat(settings.locale, { notation: "compact", maximumFractionDigits: 1 });
  return (
    <BarChart
      h={300}
      dataKey="label"
      data={groups.map(({ label, groups: each }) => ({
        label,
        ...Object.fromEntries(each.map((group, index) => [`viewer${index}`, sizeOf(group, isSummed)])),
      }))}
      series={series.map(({ name, color }, index) => ({ name: `viewer${index}`, label: name, color }))}
      valueFormatter={(value) => formatNumber(value, settings)}
      textColor="var(--mantine-color-dimmed)"
      tickLine="none"
      maxBarWidth={48}
      barProps={{ radius: [3, 3, 0, 0], isAnimationActive: false }}
      barChartProps={{ accessibilityLayer: false, margin: { top: 12 } }}
      xAxisProps={{ tickFormatter: shortened }}
      yAxisProps={{ tickFormatter: (value: number) => compact.format(value), allowDecimals: isSummed, width: 48 }}
    />
  );
}
