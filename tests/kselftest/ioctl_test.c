// SPDX-License-Identifier: MIT
/* What holds for every ioctl: pointers, flags, sizes, and who may call. */
#include <fcntl.h>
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
	CREST_IOCTL_RESET,
	CREST_IOCTL_CANCEL,
	CREST_IOCTL_PRIORITY,
	CREST_IOCTL_BUFFER_IMPORT,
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
	EXPECT_LE(info->max_profiles, info->max_card_profiles);
	EXPECT_LT(info->max_allocated, info->max_kernel_memory);
	EXPECT_EQ(1, __builtin_popcount(info->max_entries));
	EXPECT_LE(info->max_buffer_size, info->max_allocated);
	EXPECT_LE(info->max_buffer_size, info->max_registered);
}

TEST_F(card, unknown_requests_are_refused)
{
	uint64_t zeros[32] = { 0 };

	/* This also fails if the driver has an ioctl that the list above lacks. */
	for (unsigned int number = 0; number <= _IOC_NRMASK; number++) {
		for (unsigned int way = 0; way <= _IOC_DIRMASK; way++) {
			unsigned long request = _IOC(way, CREST_IOCTL_TYPE, number, sizeof(zeros));

			if (number >= ARRAY_LENGTH(requests) || way != _IOC_DIR(requests[number]))
				EXPECT_EQ(-ENOTTY, queue_ioctl(self->q, request, zeros));
		}
	}
	EXPECT_EQ(-ENOTTY, queue_ioctl(self->q, _IOR(CREST_IOCTL_TYPE + 1, 0, zeros), zeros));
}

/* The end of @size bytes of zeros, after which nothing can be read or written. */
static uint8_t *cliff(size_t size)
{
	uint8_t *data = anonymous_pages(size + PAGE);

	return data && !mprotect(data + size, PAGE, PROT_NONE) ? data + size : NULL;
}

TEST_F(card, bad_pointers_are_refused)
{
	uint8_t *edge = cliff(PAGE);

	ASSERT_NE(NULL, edge);
	for (size_t i = 0; i < ARRAY_LENGTH(requests); i++) {
		void *bad[] = { NULL, edge, edge - _IOC_SIZE(requests[i]) + 1, (void *)-PAGE,
				(void *)-1 };

		for (size_t k = 0; k < ARRAY_LENGTH(bad); k++)
			EXPECT_EQ(-EFAULT, queue_ioctl(self->q, requests[i], bad[k]));
	}
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, bad_addresses_in_a_structure_are_refused)
{
	const uint32_t size = sizeof(struct crest_profile_desc);
	uint64_t edge = (uintptr_t)cliff(PAGE);
	/* The last would be good if it were cut to 32 or to 48 bits. */
	const uint64_t bad[] = {
		0,	    edge,	edge - size + 1,	   0xffff888000000000,
		1ULL << 63, UINT64_MAX, edge - size + (1ULL << 55)
	};

	ASSERT_NE(0, edge);
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++) {
		struct crest_load load = { .address = bad[i], .size = size };
		struct crest_register reg = { .address = bad[i], .size = size };

		EXPECT_EQ(-EFAULT, queue_ioctl(self->q, CREST_IOCTL_PROFILE_LOAD, &load));
		EXPECT_EQ(-EFAULT, queue_ioctl(self->q, CREST_IOCTL_BUFFER_REGISTER, &reg));
		reg.flags = CREST_BUFFER_READ_ONLY;
		EXPECT_EQ(-EFAULT, queue_ioctl(self->q, CREST_IOCTL_BUFFER_REGISTER, &reg));
	}
}

TEST_F(card, sizes_are_not_cut_to_32_bits)
{
	struct crest_register reg = { .address = (uintptr_t)&reg, .size = (1ULL << 32) + 1 };
	struct crest_alloc alloc = { .size = reg.size };

	EXPECT_EQ(-E2BIG, queue_ioctl(self->q, CREST_IOCTL_BUFFER_REGISTER, &reg));
	EXPECT_EQ(-E2BIG, queue_ioctl(self->q, CREST_IOCTL_BUFFER_ALLOC, &alloc));
}

TEST_F(card, a_call_that_cannot_answer_makes_nothing)
{
	struct crest_profile_desc desc = plain_profile();
	struct {
		struct crest_info info;
		struct crest_setup setup;
		struct crest_alloc alloc;
		struct crest_register reg;
		struct crest_load load;
		struct crest_stats stats;
	} *fixed = (void *)anonymous_pages(PAGE);
	struct queue q;

	ASSERT_NE(NULL, fixed);
	fixed->setup.entries = 1;
	fixed->alloc.size = 1;
	fixed->reg = (struct crest_register){ .address = (uintptr_t)&desc, .size = 1 };
	fixed->load = (struct crest_load){ .address = (uintptr_t)&desc, .size = desc.size };
	ASSERT_EQ(0, mprotect(fixed, PAGE, PROT_READ));
	ASSERT_EQ(0, queue_open(&q, 0, 0));
	EXPECT_EQ(-EFAULT, queue_ioctl(&q, CREST_IOCTL_INFO, &fixed->info));
	EXPECT_EQ(-EFAULT, queue_ioctl(&q, CREST_IOCTL_SETUP, &fixed->setup));
	EXPECT_EQ(-EFAULT, queue_ioctl(&q, CREST_IOCTL_BUFFER_ALLOC, &fixed->alloc));
	EXPECT_EQ(-EFAULT, queue_ioctl(&q, CREST_IOCTL_BUFFER_REGISTER, &fixed->reg));
	EXPECT_EQ(-EFAULT, queue_ioctl(&q, CREST_IOCTL_PROFILE_LOAD, &fixed->load));
	EXPECT_EQ(-EFAULT, queue_ioctl(&q, CREST_IOCTL_STATS, &fixed->stats));

	/* The rig's are the first handles that a file gets. */
	EXPECT_EQ(-ENOENT, buffer_release(&q, &self->rig.in));
	EXPECT_EQ(-ENOENT, profile_release(&q, self->rig.profile));
	EXPECT_EQ(0, queue_ioctl(&q, CREST_IOCTL_SETUP, &(struct crest_setup){ .entries = 1 }));
}

/* Each bit of @field outside @known must spoil a structure that is otherwise good. */
#define EXPECT_INVALID(q, request, type, field, known, ...)                                   \
	for (uint32_t bit = 1; bit; bit <<= 1) {                                              \
		struct type argument = { .field = bit, __VA_ARGS__ };                         \
		if (bit & ~(known))                                                           \
			EXPECT_EQ(-EINVAL, queue_ioctl(q, CREST_IOCTL_##request, &argument)); \
	}

TEST_F(card, unknown_flags_and_reserved_fields_are_refused)
{
	struct crest_profile_desc desc = plain_profile();
	const uint64_t address = (uintptr_t)&desc;
	struct queue fresh, *q = self->q;

	ASSERT_EQ(0, queue_open(&fresh, 0, 0));
	EXPECT_INVALID(&fresh, SETUP, crest_setup, flags, 0, .entries = 1);
	queue_close(&fresh);
	EXPECT_INVALID(q, BUFFER_ALLOC, crest_alloc, flags, 0, .size = 1);
	EXPECT_INVALID(q, BUFFER_REGISTER, crest_register, flags, CREST_BUFFER_READ_ONLY,
		       .address = address, .size = 1);
	EXPECT_INVALID(q, BUFFER_RELEASE, crest_release, flags, 0, .handle = self->rig.in.handle);
	EXPECT_INVALID(q, PROFILE_LOAD, crest_load, flags, 0, .address = address,
		       .size = desc.size);
	EXPECT_INVALID(q, PROFILE_RELEASE, crest_release, flags, 0, .handle = self->rig.profile);
	EXPECT_INVALID(q, ENTER, crest_enter, flags, CREST_ENTER_DEADLINE);
	EXPECT_INVALID(q, ENTER, crest_enter, reserved, 0);
	EXPECT_INVALID(q, ENTER, crest_enter, deadline_ns, 0);
	EXPECT_INVALID(q, STATS, crest_stats, flags, 0);
	EXPECT_INVALID(q, STATS, crest_stats, reserved, 0);
	EXPECT_INVALID(q, RESET, crest_reset, flags, 0);
	EXPECT_INVALID(q, RESET, crest_reset, reserved, 0);
	EXPECT_INVALID(q, CANCEL, crest_cancel, flags, CREST_CANCEL_ALL);
	EXPECT_INVALID(q, CANCEL, crest_cancel, user_data, 0, .flags = CREST_CANCEL_ALL);
	EXPECT_INVALID(q, PRIORITY, crest_prioritise, flags, 0);
	EXPECT_INVALID(q, PRIORITY, crest_prioritise, priority, CREST_QUEUE_LOW | CREST_QUEUE_HIGH);
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, too_few_zeros_are_refused_and_more_mean_the_same)
{
	const size_t most = _IOC_SIZEMASK;
	uint8_t *edge = cliff(most + 1);

	ASSERT_NE(NULL, edge);
	/* Zeros are a good request for a reset, which this user does not get. */
	ASSERT_EQ(0, setuid(NOBODY));
	for (size_t i = 0; i < ARRAY_LENGTH(requests); i++) {
		uint64_t zeros[32] = { 0 };
		int usual = queue_ioctl(self->q, requests[i], zeros);

		for (size_t size = 0; size <= most; size += size < 255 ? 1 : size + 1) {
			unsigned long request = resized(requests[i], size);

			memset(edge - size, 0, size);
			ASSERT_EQ(size < _IOC_SIZE(requests[i]) ? -EINVAL : usual,
				  queue_ioctl(self->q, request, edge - size));
			if (size <= _IOC_SIZE(requests[i]) || !(_IOC_DIR(request) & _IOC_WRITE))
				continue;
			edge[-1] = 1;
			ASSERT_EQ(-E2BIG, queue_ioctl(self->q, request, edge - size));
		}
	}
	EXPECT_TRUE(rig_works(&self->rig));
}

TEST_F(card, the_node_opens_only_for_both_reading_and_writing)
{
	EXPECT_EQ(-1, open("/dev/crest0", O_RDONLY));
	EXPECT_EQ(EACCES, errno);
	EXPECT_EQ(-1, open("/dev/crest0", O_WRONLY));
	EXPECT_EQ(EACCES, errno);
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
