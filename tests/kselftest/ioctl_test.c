// SPDX-License-Identifier: MIT
/* What holds for every ioctl: pointers, flags, sizes, and who may call. */
#include <sys/mman.h>

#include "fixture.h"

static const unsigned long requests[] = {
	CREST_IOCTL_INFO,
	CREST_IOCTL_SETUP,
	CREST_IOCTL_BUFFER_ALLOC,
	CREST_IOCTL_BUFFER_REGISTER,
	CREST_IOCTL_BUFFER_RELEASE,
	CREST_IOCTL_PROFILE_LOAD,
	CREST_IOCTL_PROFILE_RELEASE,
	CREST_IOCTL_ENTER,
	CREST_IOCTL_STATS,
};

static unsigned long resized(unsigned long request, size_t size)
{
	return _IOC(_IOC_DIR(request), _IOC_TYPE(request), _IOC_NR(request), size);
}

TEST_F(card, info_states_the_version_and_every_limit)
{
	const struct crest_info *info = &self->q->info;

	EXPECT_EQ(CREST_ABI_VERSION, info->abi_version);
	EXPECT_LE(info->simd, CREST_SIMD_AVX512);
	EXPECT_TRUE(info->card_version && info->workers && info->max_block_work);
	EXPECT_TRUE(info->max_queues && info->max_buffers && info->max_profiles);
	EXPECT_EQ(1, __builtin_popcount(info->max_entries));
	EXPECT_LE(info->max_buffer_size, info->max_allocated);
	EXPECT_LE(info->max_buffer_size, info->max_registered);
}

TEST_F(card, unknown_requests_are_refused)
{
	struct crest_info info;

	EXPECT_EQ(-ENOTTY, queue_ioctl(self->q, _IOR(CREST_IOCTL_TYPE, 0xff, info), &info));
	EXPECT_EQ(-ENOTTY, queue_ioctl(self->q, _IOR(CREST_IOCTL_TYPE + 1, 0, info), &info));
}

TEST_F(card, bad_pointers_are_refused)
{
	for (size_t i = 0; i < ARRAY_LENGTH(requests); i++)
		EXPECT_EQ(-EFAULT, queue_ioctl(self->q, requests[i], NULL));
	EXPECT_TRUE(rig_works(&self->rig));
}

#define EXPECT_INVALID(q, request, type, ...) \
	EXPECT_EQ(-EINVAL, queue_ioctl(q, CREST_IOCTL_##request, &(struct type){ __VA_ARGS__ }))

TEST_F(card, unknown_flags_and_reserved_fields_are_refused)
{
	struct crest_profile_desc desc = plain_profile();
	const uint32_t flag = 1U << 31;
	struct queue fresh;

	ASSERT_EQ(0, queue_open(&fresh, 0, 0));
	EXPECT_INVALID(&fresh, SETUP, crest_setup, .entries = 1, .flags = flag);
	queue_close(&fresh);
	EXPECT_INVALID(self->q, BUFFER_ALLOC, crest_alloc, .size = 1, .flags = flag);
	EXPECT_INVALID(self->q, BUFFER_REGISTER, crest_register, (uintptr_t)&desc, 1, flag, 0);
	EXPECT_INVALID(self->q, BUFFER_RELEASE, crest_release, self->rig.in.handle, flag);
	EXPECT_INVALID(self->q, PROFILE_LOAD, crest_load, (uintptr_t)&desc, desc.size, flag, 0, 0);
	EXPECT_INVALID(self->q, PROFILE_RELEASE, crest_release, self->rig.profile, flag);
	EXPECT_INVALID(self->q, ENTER, crest_enter, .flags = flag);
	EXPECT_INVALID(self->q, ENTER, crest_enter, .reserved = 1);
	EXPECT_INVALID(self->q, STATS, crest_stats, .flags = flag);
	EXPECT_INVALID(self->q, STATS, crest_stats, .reserved = 1);
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, an_older_program_may_pass_less)
{
	const size_t known = offsetof(struct crest_info, max_queues);
	struct crest_enter enter = { .flags = UINT32_MAX };
	struct crest_info info;

	memset(&info, POISON, sizeof(info));
	ASSERT_EQ(0, queue_ioctl(self->q, resized(CREST_IOCTL_INFO, known), &info));
	EXPECT_EQ(0, memcmp(&info, &self->q->info, known));
	EXPECT_TRUE(all_bytes((char *)&info + known, sizeof(info) - known, POISON));
	EXPECT_EQ(0, queue_ioctl(self->q,
				 resized(CREST_IOCTL_ENTER, offsetof(struct crest_enter, flags)),
				 &enter));
}

TEST_F(card, a_newer_program_may_pass_more_if_it_is_zero)
{
	struct {
		struct crest_alloc alloc;
		uint64_t more;
	} in = { .alloc.size = 1, .more = 1 };
	struct {
		struct crest_info info;
		uint64_t more;
	} out = { .more = 1 };
	unsigned long alloc = resized(CREST_IOCTL_BUFFER_ALLOC, sizeof(in));

	EXPECT_EQ(-E2BIG, queue_ioctl(self->q, alloc, &in));
	in.more = 0;
	EXPECT_EQ(0, queue_ioctl(self->q, alloc, &in));
	EXPECT_NE(0, in.alloc.handle);
	EXPECT_EQ(0, queue_ioctl(self->q, resized(CREST_IOCTL_INFO, sizeof(out)), &out));
	EXPECT_EQ(0, out.more);
}

TEST_F(card, a_child_gets_neither_the_ioctls_nor_the_rings)
{
	pid_t child = fork();

	if (!child) {
		uint64_t zeros[32] = { 0 };
		unsigned char resident;

		for (size_t i = 0; i < ARRAY_LENGTH(requests); i++)
			if (queue_ioctl(self->q, requests[i], zeros) != -EPERM)
				_exit(1 + i);
		if (!mincore(self->q->rings, PAGE, &resident))
			_exit(100);
		_exit(queue_map(self->q, self->q->setup.mmap_offset, PAGE) ? 101 : 0);
	}
	EXPECT_EQ(0, wait_for(child));
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_HARNESS_MAIN
