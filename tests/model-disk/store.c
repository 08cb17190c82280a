// SPDX-License-Identifier: GPL-2.0
/* The disk's contents. Pages of zeroes take no memory. */
#include <linux/hash.h>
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

static bool keep_for_undo(struct model_disk *md, pgoff_t index, void *page)
{
	void *copy;

	if (!md->faults.volatile_cache || xa_load(&md->undo, index))
		return true;
	copy = (void *)__get_free_page(STORE_GFP);
	if (!copy || xa_insert(&md->undo, index, copy, STORE_GFP)) {
		free_page((unsigned long)copy);
		return false;
	}
	copy_page(copy, page);
	return true;
}

/* A power cut loses three pages in four, and so tears writes. */
static void empty_cache(struct model_disk *md, bool power_cut)
{
	unsigned long index;
	void *copy;

	xa_for_each(&md->undo, index, copy) {
		if (power_cut && hash_32(index, 2))
			copy_page(xa_load(&md->pages, index), copy);
		free_page((unsigned long)xa_erase(&md->undo, index));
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
	if (write && !keep_for_undo(md, index, page))
		return false;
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
	bool ok = true, power_off;

	xa_lock_irqsave(&md->pages, flags);
	power_off = READ_ONCE(md->faults.power_off);
	if (power_off || req_op(rq) == REQ_OP_FLUSH)
		empty_cache(md, power_off);
	if (power_off || (req_op(rq) != REQ_OP_READ && req_op(rq) != REQ_OP_WRITE)) {
		xa_unlock_irqrestore(&md->pages, flags);
		return power_off ? BLK_STS_IOERR : BLK_STS_OK;
	}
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

	empty_cache(md, false);
	xa_for_each(&md->pages, index, page)
		free_page((unsigned long)page);
	xa_destroy(&md->pages);
}
