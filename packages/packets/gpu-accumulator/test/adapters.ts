import { existsSync, readdirSync } from 'node:fs';

export interface SoftwareAdapter {
  readonly name: string;
  readonly installed: boolean;
  readonly env: Record<string, string>;
  /** Dawn's flags. */
  readonly flags: string[];
}

const SWIFTSHADER_ICD = '/usr/lib/chromium/vk_swiftshader_icd.json';
const folders = existsSync('/usr/lib') ? readdirSync('/usr/lib') : [];
const hasLibrary = (name: string): boolean => folders.some((folder) => existsSync(`/usr/lib/${folder}/${name}`));

/** Hides every Linux driver, a real GPU's too. */
export const NO_DRIVERS = { VK_ICD_FILENAMES: '/dev/null', __EGL_VENDOR_LIBRARY_FILENAMES: '/dev/null' };

export const SWIFTSHADER: SoftwareAdapter = {
  name: 'swiftshader',
  installed: existsSync(SWIFTSHADER_ICD) && hasLibrary('libvulkan.so.1'),
  env: { ...NO_DRIVERS, VK_ICD_FILENAMES: SWIFTSHADER_ICD },
  flags: [],
};

export const LLVMPIPE: SoftwareAdapter = {
  name: 'llvmpipe',
  installed: ['libEGL.so.1', 'libEGL_mesa.so.0', 'libGLESv2.so.2'].every(hasLibrary),
  env: { VK_ICD_FILENAMES: '/dev/null', EGL_PLATFORM: 'surfaceless', LIBGL_ALWAYS_SOFTWARE: '1' },
  flags: ['backend=opengles'],
};
