// SPDX-License-Identifier: GPL-2.0
/* The disk's contents. Pages of zeroes take no memory. */
#include <linux/highmem.h>

#include "model.h"

#define STORE_GFP	(GFP_ATOMIC | __GFP_NOWARN)

static bool all_zero(const unsigned long *word, u32 len)
{
	const unsigned long *end = word + len / sizeof(*word);

	for (; word < end; word += 8)
		if (word[0] | word[1] | word[2] | word[3] |
		    word[4] | word[5] | word[6] | word[7])
			return false;
	return true;
}

/* Unrolled, because an emulator runs and counts each step of a `rep stos`. */
static void fill_zero(unsigned long *word, u32 len)
{
	const unsigned long *end = word + len / sizeof(*word);

	for (; word < end; word += 8) {
		__builtin_memset(word, 0, 8 * sizeof(*word));
		barrier();
	}
}

/* Moves bytes that lie within one page of the disk. */
static bool move(struct model_disk *md, bool write, u64 pos, void *data,
		 u32 len)
{
	pgoff_t index = pos >> PAGE_SHIFT;
	void *page = xa_load(&md->pages, index);

	if (!page && !write) {
		fill_zero(data, len);
		return true;
	}
	if (!page) {
		if (all_zero(data, len))
			return true;
		page = (void *)get_zeroed_page(STORE_GFP);
		if (!page || __xa_insert(&md->pages, index, page, STORE_GFP)) {
			free_page((unsigned long)page);
			return false;
		}
	}
	page += offset_in_page(pos);
	memcpy(write ? page : data, write ? data : page, len);
	return true;
}

blk_status_t model_transfer(struct model_disk *md, struct request *rq)
{
	u64 pos = (u64)blk_rq_pos(rq) << SECTOR_SHIFT;
	struct req_iterator iter;
	struct bio_vec vec;
	unsigned long flags;
	bool ok = true;

	if (req_op(rq) != REQ_OP_READ && req_op(rq) != REQ_OP_WRITE)
		return BLK_STS_OK;

	xa_lock_irqsave(&md->pages, flags);
	rq_for_each_segment(vec, rq, iter) {
		u32 head = min_t(u32, vec.bv_len,
				 PAGE_SIZE - offset_in_page(pos));
		void *data = bvec_virt(&vec);

		ok &= move(md, rq_data_dir(rq), pos, data, head);
		if (head < vec.bv_len)
			ok &= move(md, rq_data_dir(rq), pos + head, data + head,
				   vec.bv_len - head);
		pos += vec.bv_len;
	}
	xa_unlock_irqrestore(&md->pages, flags);
	return ok ? BLK_STS_OK : BLK_STS_RESOURCE;
}

void model_free_pages(struct model_disk *md)
{
	unsigned long index;
	void *page;

	xa_for_each(&md->pages, index, page)
		free_page((unsigned long)page);
	xa_destroy(&md->pages);
}
