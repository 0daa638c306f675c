// npm runs this when it installs the repository from git. It cannot build a pnpm workspace, so pnpm is fetched to do it.
import { execSync } from 'node:child_process';

if (process.env.npm_config_user_agent?.startsWith('npm/') && !process.env.SERVICECUT_PREPARING) {
  // npm's settings for the outer install, such as --global, must not reach the inner one.
  const outer = /^npm_config_(global|prefix|location|omit|include|local_prefix)$/i;
  const inherited = Object.entries(process.env).filter(([name]) => !outer.test(name));
  const env = { ...Object.fromEntries(inherited), SERVICECUT_PREPARING: '1', CI: 'true' };
  execSync('npx -y pnpm@10 install --frozen-lockfile --prod=false', { env, stdio: 'inherit' });
  execSync('npx -y pnpm@10 bundle:commands', { env, stdio: 'inherit' });
}
