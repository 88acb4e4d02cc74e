import { writeXml, type XmlNode, xml } from '../../protocol/xml/write.ts';
import { countOf, type Entry, type Evidence, factsOf } from './evidence.ts';

export function junitReport(evidence: Evidence): string {
  const properties = factsOf(evidence).map(([name, value]) => xml('property', [], { name, value }));
  const suites = evidence.configuration.suites.map((name) => {
    const results = evidence.results.filter(({ suite }) => suite === name);
    return xml('testsuite', [xml('properties', properties), ...results.map(testCase)], {
      name,
      tests: String(results.length),
      failures: String(countOf(results, 'fail')),
      errors: '0',
      skipped: String(countOf(results, 'not-testable')),
      time: seconds(results.reduce((sum, { duration }) => sum + duration, 0)),
      timestamp: evidence.startedAt,
    });
  });
  return writeXml(xml('testsuites', suites, { name: 'smgw probe', time: seconds(evidence.duration) }));
}

function testCase({ suite, id, title, verdict, reason = '', steps, rerun, duration }: Entry): XmlNode {
  const outcome = verdict === 'pass' ? [] : [xml(verdict === 'fail' ? 'failure' : 'skipped', [], { message: reason })];
  const lines = steps.map(
    ({ met, kind, tried, expected, got }) =>
      `${met ? 'met' : 'NOT MET'} (${kind}): ${tried}. Expected: ${expected}. Found: ${got}`,
  );
  const output = xml('system-out', [...lines, `Rerun: ${rerun}`].join('\n'));
  return xml('testcase', [...outcome, output], { classname: suite, name: `${id} ${title}`, time: seconds(duration) });
}

function seconds(milliseconds: number): string {
  return (milliseconds / 1000).toFixed(3);
}
