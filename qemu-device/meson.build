# SPDX-License-Identifier: GPL-2.0-or-later

# The datapath comes compiled: the archive that libcrest links, so that both round alike.
crest_datapath = declare_dependency(
  dependencies: [cc.find_library('datapath', dirs: meson.current_source_dir(), static: true),
                 cc.find_library('m')])

crest_ss = is_variable('system_ss') ? system_ss : softmmu_ss
crest_ss.add(when: 'CONFIG_CREST', if_true: [crest_datapath, files(
  'admin.c',
  'core.c',
  'dma.c',
  'fault.c',
  'pci.c',
  'pool.c',
  'profile.c',
  'queue.c',
  'regs.c',
  'slice.c',
)])
