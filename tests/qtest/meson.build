# SPDX-License-Identifier: GPL-2.0-or-later

# Of the kselftests' rig, the linker keeps only what needs no driver.
executable('crest-test',
           files('bare.c', 'function.c', 'random.c', 'rig.c', 'spec.c', '../libqtest.c', '../libqmp.c'),
           include_directories: include_directories('..'),
           c_args: ['-ffunction-sections', '-Wextra', '-Wno-sign-compare', '-Wno-unused-parameter'],
           link_args: '-Wl,--gc-sections',
           dependencies: [qemuutil, cc.find_library('m')], build_by_default: false)
