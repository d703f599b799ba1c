import { useEffect, useState } from 'preact/hooks';

const KEY = 'tandem-theme';
const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const changes = new EventTarget();

function apply(): void {
  document.documentElement.dataset.theme = localStorage.getItem(KEY) ?? (prefersDark.matches ? 'dark' : 'light');
  changes.dispatchEvent(new Event('change'));
}
prefersDark.addEventListener('change', apply);
apply();

export function useTheme(): string | undefined {
  const [theme, setTheme] = useState(document.documentElement.dataset.theme);
  useEffect(() => {
    const changed = () => setTheme(document.documentElement.dataset.theme);
    changes.addEventListener('change', changed);
    return () => changes.removeEventListener('change', changed);
  }, []);
  return theme;
}

export function ThemeButton() {
  const other = useTheme() === 'dark' ? 'light' : 'dark';
  const change = () => {
    localStorage.setItem(KEY, other);
    apply();
  };
  return (
    <button type="button" class="icon" aria-label={`Use the ${other} theme`} onClick={change}>
      <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
        <circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.5" />
        <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor" />
      </svg>
    </button>
  );
}
