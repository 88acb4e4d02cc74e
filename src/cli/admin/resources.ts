import { Argument, type Command } from 'commander';
import { requireKnownVersion } from '../../base/files.ts';
import { InputError } from '../../base/rejection.ts';
import { decodeText } from '../../base/text.ts';
import { parseDuration } from '../../base/time.ts';
import { SIGNED_COMMAND_VERSION } from '../../peers/admin/control-file.ts';
import { decodeBody } from '../../protocol/cosem/body.ts';
import type { ResourceRequest } from '../../protocol/cosem/resource.ts';
import { segmentOf, type TreeNode, treeNode } from '../../protocol/cosem/tree.ts';
import { VERBS, type Verb } from '../../protocol/management/operation.ts';
import { readFileWith } from '../admin-files.ts';
import type { AdminSession } from '../admin-session.ts';
import { examples, parsedBy } from '../options.ts';

const STATUS = 'objects/8193-0000800100ff/attributes/2';

export function define(admin: Command, session: AdminSession): void {
  admin
    .command('tree')
    .description("list the gateway's COSEM resources and the operation behind each")
    .addHelpText('after', examples('smgw admin tree'))
    .action(async () => {
      const lists = [];
      for (const resource of ['objects', 'containers']) {
        lists.push(treeNode.parse(await session.request({ verb: 'GET', resource }, 'json')));
      }
      session.list(
        lists.flatMap((list) => resourcesIn(list, '')),
        { VERB: ({ verb }) => verb, RESOURCE: ({ resource }) => resource, OPERATION: ({ operation }) => operation },
        'The tree is empty.',
      );
    });

  withRequest(admin.command('request'))
    .description('send a signed command to any resource, and print the answer as JSON')
    .addHelpText('after', examples(`smgw admin request GET ${STATUS}`))
    .action(async (verb: Verb, resource: string, file?: string) => {
      session.terminal.json(await session.request(requestOf(verb, resource, file)));
    });

  withRequest(admin.command('sign'))
    .description('print a signed command as JSON without sending it; the gateway takes it once')
    .option(
      '--valid-for <duration>',
      'how long the gateway will take it, up to 31d (default: 5m)',
      parsedBy(parseDuration),
    )
    .addHelpText('after', examples(`smgw admin sign GET ${STATUS} --valid-for 2d > command.json`))
    .action(async (verb: Verb, resource: string, file: string | undefined, { validFor }: { validFor?: number }) => {
      const request = requestOf(verb, resource, file);
      session.terminal.json(await session.control('sign', { request, validFor, syntax: session.options.syntax }));
    });

  admin
    .command('deliver')
    .description('send a command that was signed before, and print the answer as JSON')
    .argument('<file>', 'as printed by "smgw admin sign"')
    .addHelpText('after', examples('smgw admin deliver command.json'))
    .action(async (file: string) => {
      const command = readJsonFile(file) as { version?: unknown } | null;
      requireKnownVersion(file, command?.version, SIGNED_COMMAND_VERSION);
      session.terminal.json(await session.control('deliver', { command }));
    });
}

function withRequest(command: Command): Command {
  return command
    .addArgument(new Argument('<verb>').choices(VERBS))
    .argument('<resource>', 'as "smgw admin tree" lists it, with any query')
    .argument('[file]', 'the body, as JSON');
}

function requestOf(verb: Verb, resource: string, file: string | undefined): ResourceRequest {
  if (file === undefined) return { verb, resource };
  if (verb === 'GET' || verb === 'DELETE') throw new InputError('command.invalid', `a ${verb} has no body`);
  return { verb, resource, value: readJsonFile(file) };
}

function readJsonFile(file: string): unknown {
  return readFileWith(file, (bytes) => decodeBody(Buffer.from(decodeText(bytes)), 'json'));
}

function resourcesIn(node: TreeNode, above: string): Record<'verb' | 'resource' | 'operation', string>[] {
  const resource = `${above}${segmentOf(node)}`;
  const own = (node.operations ?? []).map((entry) => {
    const [verb = '', operation = ''] = entry.split(' ');
    return { verb, resource, operation };
  });
  return [...own, ...(node.children ?? []).flatMap((child) => resourcesIn(child, `${resource}/`))];
}
