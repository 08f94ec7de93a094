include $(sort $(wildcard bench/*/rules.mk))
