# SPDX-License-Identifier: MIT
wfq_unit_test(doctor_test wfq_doctor wfq_why)
